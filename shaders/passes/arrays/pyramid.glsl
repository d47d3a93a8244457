// The mip levels of an array, side by side in one image (texture.glsl says why).
//
// With PARTIAL, the image holds one tile of the array, and the rest counts as zero. Filters are sums, so the
// results of all the tiles add up to that of the whole, with no seams and no overlap.

uniform sampler2D atlas;

struct Level {
    ivec2 size;    // of the whole array's level
    ivec2 origin;  // where its texel (0, 0) would be in the atlas
    ivec4 window;  // the first and last texels that the atlas holds
};

// A coordinate of -1 is outside, and counts as zero too.
vec4 texel_of(Level level, ivec2 at) {
#ifdef PARTIAL
    ivec2 held = clamp(at, level.window.xy, level.window.zw);
#else
    ivec2 held = max(at, 0);
#endif
    vec4 texel = texelFetch(atlas, level.origin + held, 0);
    return held == at ? texel : vec4(0.0);
}
