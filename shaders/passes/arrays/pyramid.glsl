// The mip levels of an array, side by side in one image (texture.glsl says why).
//
// With PARTIAL, the image holds one tile of the array, and the rest counts as zero. Filters are sums, so the
// results of all the tiles add up to that of the whole, with no seams and no overlap.
#include "gpuext/passes/fetch.glsl"

uniform sampler2D atlas;

struct Level {
    vec2 size;    // of the whole array's level
    vec2 origin;  // where its texel (0, 0) would be in the atlas
    vec4 window;  // the first and last texels that the atlas holds
};

vec4 texel_of(Level level, vec2 at) {
#ifdef PARTIAL
    vec2 held = clamp(at, level.window.xy, level.window.zw);
    vec4 texel = fetch(atlas, level.origin + held);
    return held == at ? texel : vec4(0.0);
#else
    return fetch(atlas, level.origin + at);
#endif
}
