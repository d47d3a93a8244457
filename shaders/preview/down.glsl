// The first of the picture's two passes: unpacks the visible blocks, and filters them down the columns to the rows of
// the screen. A texel is a pair as Y, Y, Cb, Cr, or one pixel's four channels, in codes over SUM_SCALE.
//
// A row's list is its first input row and TAPS weights; for 4:2:0, the same again with CHROMA_TAPS.
#include "gpuext/preview/stored.glsl"
#include "gpuext/preview/weights.glsl"

in vec2 place;  // the block, and the output row

out vec4 sum;

vec2 luma_pair(int block, float row) {
    return vec2(stored_code(CHANNEL1, block, false, row), stored_code(CHANNEL1, block, true, row));
}

vec2 chroma(int block, float row) {
    return vec2(stored_code(CHANNEL0, block, false, row), stored_code(CHANNEL2, block, false, row));
}

vec4 block_codes(int block, float row) {
    if (PAIRS) return vec4(luma_pair(block, row), CHROMA_TAPS > 0 ? vec2(0.0) : chroma(block, row));
    vec4 codes = vec4(chroma(block, row), luma_pair(block, row).x, stored_code(CHANNEL3, block, false, row)).xzyw;
    return PREMULTIPLIES ? vec4(codes.rgb * (codes.a * (1.0 / FULL_SCALE)), codes.a) : codes;
}

#define ADD_ROW(i) codes += listed(row, 2 + i) * block_codes(block, listed_input(row, 0) + float(i));
#define ADD_CHROMA_ROW(i) codes.zw += listed(row, TAPS + 4 + i) * chroma(block, listed_input(row, TAPS + 2) + float(i));

void main() {
    int block = int(place.x);
    float row = floor(place.y);
    vec4 codes = vec4(0.0);
    EACH_TAP(ADD_ROW)
    EACH_CHROMA_TAP(ADD_CHROMA_ROW)
    sum = codes * (1.0 / (WEIGHT_SUM * SUM_SCALE));
}
