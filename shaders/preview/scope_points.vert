#version 330 core
// One point for every `stride`th pixel of the picture, at its place on a scope. Blending counts them.
#include "gpuext/preview/codes.glsl"

uniform ivec2 size;
uniform int first, stride;
uniform bool vectorscope;

// Two numbers in [0, 1) that cover the square evenly as `index` counts (the R2 sequence, in 32-bit fractions).
vec2 spread(int index) {
    return vec2((uint(index) * uvec2(3242174889u, 2447445414u)) >> 16) / 65536.0;
}

void main() {
    int index = first + gl_VertexID * stride;
    ivec2 pixel = ivec2(index % size.x, index / size.x);
    vec3 ycbcr = fetch_codes(pixel).xyz;
    // A point lands anywhere within its code and its column. Otherwise a scope whose size is no divisor of
    // their number would show a comb.
    vec2 within = spread(index);
    vec2 place = vectorscope ? (ycbcr.yz + within) / code_count
                             : (vec2(pixel.x, ycbcr.x) + within) / vec2(size.x, code_count);
    gl_Position = vec4(2.0 * place - 1.0, 0.0, 1.0);
}
