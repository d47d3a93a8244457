// The mip levels of an array, side by side in one image (texture.glsl says why).
//
// With PARTIAL, the image holds one tile of the array, and the rest counts as zero. Means are sums, so the
// results of all the tiles add up to that of the whole, with no seams.
#ifndef GPUEXT_WARP_PYRAMID_GLSL
#define GPUEXT_WARP_PYRAMID_GLSL

#include "gpuext/passes/fetch.glsl"

uniform sampler2D atlas;

struct Level {
    vec2 size;    // of the whole array's level
    vec2 origin;  // where its texel (0, 0) would be in the atlas
    vec4 window;  // the first and last texels that count. With a halo they may go round past the array's ends.
};

vec4 texel_of(Level level, vec2 at) {
#ifdef PARTIAL
    at += level.size * (vec2(lessThan(at, level.window.xy)) - vec2(greaterThan(at, level.window.zw)));
    vec2 held = clamp(at, level.window.xy, level.window.zw);
    vec4 texel = fetch(atlas, level.origin + held);
    return held == at ? texel : vec4(0.0);
#else
    return fetch(atlas, level.origin + at);
#endif
}

#endif
