// The next level of a pyramid, with the weights of passes/shrink.glsl. The host defines either PARTIAL or, for
// a whole level with even sides, EVEN.
#include "gpuext/passes/arrays/warp/pyramid.glsl"

FLAT vec2 finer_size;
FLAT vec2 finer_origin;
FLAT vec4 finer_window;
FLAT vec2 first;  // of the texels to make

vec4 finer_texel(vec2 at) {
    return texel_of(Level(finer_size, finer_origin, finer_window), at);
}

#ifdef EVEN

vec4 mean_under(vec2 index) {
    vec2 at = 2.0 * index;
    vec4 upper = finer_texel(at) + finer_texel(at + vec2(1.0, 0.0));
    vec4 lower = finer_texel(at + vec2(0.0, 1.0)) + finer_texel(at + vec2(1.0, 1.0));
    return 0.25 * (upper + lower);
}

#else

// The shares of the second and third texels. The first has the rest.
vec2 later_shares(float size, float index) {
    if (size == 1.0) return vec2(0.0);
    return fract(0.5 * size) == 0.0 ? vec2(0.5, 0.0) : vec2(floor(0.5 * size), index + 1.0) / size;
}

vec4 blend(vec4 t0, vec4 t1, vec4 t2, vec2 shares) {
    return t0 + shares.x * (t1 - t0) + shares.y * (t2 - t0);
}

vec4 row_under(vec2 at, vec2 shares) {
    return blend(finer_texel(at), finer_texel(at + vec2(1.0, 0.0)), finer_texel(at + vec2(2.0, 0.0)), shares);
}

vec4 mean_under(vec2 index) {
    vec2 at = 2.0 * index, across = later_shares(finer_size.x, index.x), down = later_shares(finer_size.y, index.y);
    return blend(row_under(at, across), row_under(at + vec2(0.0, 1.0), across), row_under(at + vec2(0.0, 2.0), across), down);
}

#endif

vec4 shade(ivec2 at) {
    vec4 mean = mean_under(first + vec2(at));
#ifdef BYTES
    // Ties go up and down in a checkerboard, or every level would be brighter than the last.
    return floor(mean * 255.0 + (((at.x ^ at.y) & 1) == 0 ? 0.501 : 0.499)) / 255.0;
#else
    return mean;
#endif
}

#include "gpuext/passes/entry.glsl"
