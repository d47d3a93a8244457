// A filter along one axis, worked out by _preview/weights.py: a list of numbers for each output, four to a texel.
// An input's number takes two of them, since they may be bytes; weights then come to WEIGHT_SUM, not to 1.
#include "gpuext/passes/fetch.glsl"

uniform sampler2D weights;

float listed(float output_index, int entry) {
    return fetch(weights, vec2(output_index, entry >> 2))[entry & 3];
}

// Whole, to within the rounding of the bytes' conversion.
float listed_input(float output_index, int entry) {
    return 255.0 * 256.0 * listed(output_index, entry) + 255.0 * listed(output_index, entry + 1);
}
