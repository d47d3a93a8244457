// Y'CbCr to R'G'B' (ITU-R BT.601, BT.709, BT.2020; ranges as in ITU-T H.273).
#ifndef GPUEXT_COLOUR_GLSL
#define GPUEXT_COLOUR_GLSL

// Matrices, as Kr and Kb.
const vec2 GPUEXT_BT601 = vec2(0.299, 0.114);
const vec2 GPUEXT_BT709 = vec2(0.2126, 0.0722);
const vec2 GPUEXT_BT2020 = vec2(0.2627, 0.0593);

const int GPUEXT_LIMITED = 0;
const int GPUEXT_FULL = 1;

// From code values Y, Cb, Cr of the given depth. Black is 0 and white 1; nothing is clipped.
vec3 gpuext_ycbcr_to_rgb(vec3 codes, int bits, vec2 matrix, int range) {
    float unit = float(1 << (bits - 8));
    vec3 zero = vec3(range == GPUEXT_FULL ? 0.0 : 16.0, 128.0, 128.0) * unit;
    vec3 span = range == GPUEXT_FULL ? vec3(256.0 * unit - 1.0) : vec3(219.0, 224.0, 224.0) * unit;
    vec3 ycbcr = (codes - zero) / span;
    vec2 red_blue = ycbcr.x + 2.0 * (1.0 - matrix) * ycbcr.zy;
    float green = (ycbcr.x - dot(matrix, red_blue)) / (1.0 - matrix.x - matrix.y);
    return vec3(red_blue.x, green, red_blue.y);
}

#endif
