// The points of a tile of maps, as the caller holds them. The host defines MAPS as one of these, and
// PER_TEXEL: the points in a texel. More than one, where rows allow it, saves the survey most of its fetches.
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
    vec2 texel = vec2(floor(at.x * (1.0 / PER_TEXEL)), at.y);
    float place = PER_TEXEL == 1 ? 0.0 : at.x - PER_TEXEL * texel.x;
    vec4 x = fetch(map_x, texel);
#if MAPS == PAIRS
    return place == 0.0 ? x.xy : x.zw;
#else
    vec4 y = fetch(map_y, texel), two = place < 2.0 ? vec4(x.xy, y.xy) : vec4(x.zw, y.zw);
    return place == 0.0 || place == 2.0 ? two.xz : two.yw;
#endif
}

#endif

// The x and the y of four points along a row, from a multiple of four on. Past the tile they are its last.
mat2x4 four_points_at(vec2 at) {
#if PER_TEXEL == 1
    mat4x2 points;
    for (int n = 0; n < 4; ++n) points[n] = point_at(min(at + vec2(n, 0.0), map_size - 1.0));
    return transpose(points);
#else
    vec2 texel = min(at, map_size - vec2(4.0, 1.0)) * vec2(1.0 / PER_TEXEL, 1.0);
#if MAPS == PAIRS
    vec4 left = fetch(map_x, texel), right = fetch(map_x, texel + vec2(1.0, 0.0));
    vec4 x = vec4(left.xz, right.xz), y = vec4(left.yw, right.yw);
#else
    vec4 x = fetch(map_x, texel), y = fetch(map_y, texel);
#endif
    return at.x < map_size.x ? mat2x4(x, y) : mat2x4(x.wwww, y.wwww);
#endif
}

bool is_point(vec2 point) {
    return is_value(point.x) && is_value(point.y);
}

#endif
