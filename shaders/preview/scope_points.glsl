// A vertex shader: one point for every `stride`th pixel of the picture, at its place on a scope. Blending counts them.
#include "gpuext/preview/stored.glsl"

uniform ivec2 size;
uniform int first, stride;
uniform mat4 to_ycbcr;  // with the offset, from stored codes to Cb, Y, Cr: RGB is converted, and grey gains its chroma
uniform vec4 ycbcr_offset;
uniform vec3 to_across;  // from a stored x, y and 1, to the way across the upright picture

// Two numbers in [0, 1) that cover the square evenly as `index` counts (the R2 sequence, in 32-bit fractions).
vec2 spread(int index) {
    return vec2((uint(index) * uvec2(3242174889u, 2447445414u)) >> 16) / 65536.0;
}

void main() {
    int index = first + gl_VertexID * stride;
    ivec2 pixel = ivec2(index % size.x, index / size.x);
    // A point lands anywhere within its code and its column. Otherwise a scope whose size is no divisor of
    // their number would show a comb.
    vec2 within = spread(index);
    vec3 levels = (floor((to_ycbcr * pixel_codes(pixel) + ycbcr_offset).rgb + 0.5) + within.xyy) / (FULL_SCALE + 1.0);
    vec2 place = VECTORSCOPE ? levels.rb : vec2(dot(to_across, vec3(vec2(pixel) + within.x, 1.0)), levels.g);
    gl_Position = vec4(2.0 * place - 1.0, 0.0, 1.0);
}
