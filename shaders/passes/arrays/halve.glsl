// The next level of a pyramid, with the weights of passes/shrink.glsl. EVEN is the usual case: a whole level
// with even sides.
#include "gpuext/passes/arrays/pyramid.glsl"

uniform Level finer;
uniform ivec2 first;  // of the texels to make

#ifdef EVEN

vec4 mean_under(ivec2 index) {
    ivec2 at = finer.origin + 2 * index;
    vec4 upper = texelFetch(atlas, at, 0) + texelFetch(atlas, at + ivec2(1, 0), 0);
    vec4 lower = texelFetch(atlas, at + ivec2(0, 1), 0) + texelFetch(atlas, at + ivec2(1, 1), 0);
    return 0.25 * (upper + lower);
}

#else

// The shares of the second and third texels. The first has the rest.
vec2 later_shares(int size, int index) {
    if (size == 1) return vec2(0.0);
    return (size & 1) == 0 ? vec2(0.5, 0.0) : vec2(size / 2, index + 1) / float(size);
}

vec4 blend(vec4 t0, vec4 t1, vec4 t2, vec2 shares) {
    return t0 + shares.x * (t1 - t0) + shares.y * (t2 - t0);
}

vec4 row_under(ivec2 at, vec2 shares) {
    return blend(texel_of(finer, at), texel_of(finer, at + ivec2(1, 0)), texel_of(finer, at + ivec2(2, 0)), shares);
}

vec4 mean_under(ivec2 index) {
    vec2 across = later_shares(finer.size.x, index.x), down = later_shares(finer.size.y, index.y);
    ivec2 at = 2 * index;
    return blend(row_under(at, across), row_under(at + ivec2(0, 1), across), row_under(at + ivec2(0, 2), across), down);
}

#endif

vec4 shade(ivec2 at) {
    vec4 mean = mean_under(first + at);
#ifdef BYTES
    // Ties go up and down in a checkerboard, or every level would be brighter than the last.
    return floor(mean * 255.0 + (((at.x ^ at.y) & 1) == 0 ? 0.501 : 0.499)) / 255.0;
#else
    return mean;
#endif
}

#include "gpuext/passes/entry.glsl"
