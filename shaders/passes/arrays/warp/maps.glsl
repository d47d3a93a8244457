// The points of a tile of maps, as the caller holds them. The host defines MAPS as one of these.
#ifndef GPUEXT_WARP_MAPS_GLSL
#define GPUEXT_WARP_MAPS_GLSL

#include "gpuext/passes/fetch.glsl"
#include "gpuext/passes/arrays/values.glsl"

#define PLANES 1       // an image of x and one of y
#define PAIRS 2        // one image of both
#define FIXED_POINT 3  // OpenCV's: pairs of int16, and an image of 32nds with five bits for each

FLAT vec2 map_size;

#if MAPS == FIXED_POINT

uniform usampler2D map_x, map_y;

vec2 point_at(vec2 at) {
    uint fractions = fetch(map_y, at).x;
    vec2 whole = vec2(ivec2(fetch(map_x, at).xy ^ 0x8000u) - 0x8000);
    return whole + vec2(ivec2(uvec2(fractions, fractions >> 5) & 31u)) * (1.0 / 32.0);
}

#else

uniform sampler2D map_x, map_y;

vec2 point_at(vec2 at) {
#if MAPS == PAIRS
    return fetch(map_x, at).xy;
#else
    return vec2(fetch(map_x, at).x, fetch(map_y, at).x);
#endif
}

#endif

bool is_point(vec2 point) {
    return is_value(point.x) && is_value(point.y);
}

#endif
