// Chroma resampling along a row (OML_subsample, OML_resample, SGIX_resample). Chroma is vec2(Cb, Cr).
// The weights are multiples of 1/128, so codes of up to 16 bits come out exact in float32.
//
//   pixel     0   1   2   3   4   5
//   left      C       C       C         on the even pixel, as the extensions have it
//   center      C       C       C       midway in the pair, as JPEG has it
#ifndef GPUEXT_CHROMA_GLSL
#define GPUEXT_CHROMA_GLSL

const int GPUEXT_REPLICATE = 0;
const int GPUEXT_ZERO_FILL = 1;
const int GPUEXT_AVERAGE = 2;
const int GPUEXT_CUBIC = 3;
const int GPUEXT_DECIMATE = 4;

const int GPUEXT_LEFT = 0;
const int GPUEXT_CENTER = 1;
const int GPUEXT_TOPLEFT = 2;  // along a row, as LEFT

// A pixel's chroma, from that of its own pair and of two pairs each side. At an edge, repeat the last pair.
vec2 gpuext_upsample(int mode, int siting, bool odd, vec2 left2, vec2 left, vec2 own, vec2 right, vec2 right2) {
    if (mode == GPUEXT_REPLICATE) return own;
    if (mode == GPUEXT_ZERO_FILL) return odd ? vec2(0.0) : own;

    if (siting != GPUEXT_CENTER) {
        if (!odd) return own;
        if (mode == GPUEXT_AVERAGE) return 0.5 * own + 0.5 * right;
        return 0.5625 * (own + right) - 0.0625 * (left + right2);  // Catmull-Rom at 1/2
    }
    vec2 toward = odd ? right : left;
    if (mode == GPUEXT_AVERAGE) return 0.75 * own + 0.25 * toward;
    vec2 beyond = odd ? right2 : left2;
    vec2 away = odd ? left : right;
    return (111.0 * own + 29.0 * toward - 9.0 * away - 3.0 * beyond) * 0.0078125;  // Catmull-Rom at 1/4
}

// The colour that a pair's chroma is taken from. `before` precedes the pair; for the first pair, pass `even`.
vec4 gpuext_downsample(int mode, int siting, vec4 before, vec4 even, vec4 odd) {
    if (mode == GPUEXT_DECIMATE) return even;
    if (siting == GPUEXT_CENTER) return 0.5 * even + 0.5 * odd;
    return 0.25 * before + 0.5 * even + 0.25 * odd;
}

#endif
