// Every pixel transfer: unpack, resample chroma, convert, round, pack. Source and target are client bytes,
// seen as rows of unsigned texels.
//
// An invocation takes a block of pixels that is whole words in both layouts, with HALO pairs each side.
// The host lists, as calls of a macro, the texels under that window and the runs of bits that make up each
// element. So every index below is a constant, and the compiler keeps only what this transfer needs.
//
// A block may fill several target texels, with an invocation each. If those hold whole pairs they are PHASES:
// each invocation reads its own pairs into the window. If not they are PARTS, and each works out the block.
#include "gpuext/chroma.glsl"
#include "gpuext/passes/codes.glsl"
#include "gpuext/passes/fetch.glsl"

uniform usampler2D plane0, plane1, plane2, plane3;
FLAT ivec2 span;  // the first and last pair of a row; what is fetched beyond them is stale, and reaches no result

const int WINDOW_PIXELS = 2 * (PAIRS + 2 * HALO);

int first_pair;  // of the PAIRS that this invocation converts, counted along the row
uvec4 texels[SOURCE_TEXEL_COUNT];
uvec4 source_codes[WINDOW_PIXELS];
vec4 window[WINDOW_PIXELS];
uvec4 target_codes[2 * PAIRS];
uvec4 parts[PARTS];

// Pairs are counted from first_pair; those outside the window stand for its nearest.
#define EVEN(pair) window[2 * clamp(HALO + (pair), 0, PAIRS + 2 * HALO - 1)]
#define ODD(pair) window[2 * clamp(HALO + (pair), 0, PAIRS + 2 * HALO - 1) + 1]

void read_values(int pixel) {
    uvec4 bits = source_codes[pixel];
    window[pixel] = vec4(element_value(bits.r, 0), element_value(bits.g, 1), element_value(bits.b, 2), element_value(bits.a, 3));
}

// Filters see only the transferred rectangle: its end pairs repeat outwards.
void repeat_last(int pair) {
    if (first_pair + pair > span.y) EVEN(pair).rb = EVEN(pair - 1).rb;
}

void repeat_first(int pair) {
    if (first_pair + pair < span.x) EVEN(pair).rb = EVEN(pair + 1).rb;
}

vec2 upsampled_chroma(int pair, bool odd) {
#ifdef EVEN_TAPS
#define TAP(step, weight) + weight * EVEN(pair + step).rb
    return odd ? vec2(0.0) ODD_TAPS(TAP) : vec2(0.0) EVEN_TAPS(TAP);
#else
    vec2 own = EVEN(pair).rb;
    // OML_resample, unpack average, as printed: the last pixel's Cb is S_i,0, which is a Cr sample.
    if (PRINTED && odd && first_pair + pair == span.y) return own.yy;
    return gpuext_upsample(MODE, SITING, odd, EVEN(pair - 2).rb, EVEN(pair - 1).rb, own, EVEN(pair + 1).rb, EVEN(pair + 2).rb);
#endif
}

uvec4 pixel_bits(vec4 pixel) {
    return uvec4(element_bits(pixel, 0), element_bits(pixel, 1), element_bits(pixel, 2), element_bits(pixel, 3));
}

void convert_pair(int pair) {
    vec4 even = EVEN(pair);
    vec4 odd = ODD(pair);
    if (UPSAMPLES) {
        even.rb = upsampled_chroma(pair, false);
        odd.rb = upsampled_chroma(pair, true);
    }
    uvec4 even_bits = pixel_bits(even);
    uvec4 odd_bits = pixel_bits(odd);

    if (DOWNSAMPLES) {
        // The conversion is linear, so filtering may come first and convert once a pair.
        vec4 before = first_pair + pair == span.x ? even : ODD(pair - 1);
        vec4 for_cb = gpuext_downsample(MODE, SITING, before, even, odd);
        vec4 for_cr = for_cb;
        if (PRINTED) {
            // OML_resample, pack average, as printed: Cr is centred on the odd pixel, and the last is 3/4, 1/4.
            bool last = first_pair + pair == span.y;
            for_cr = last ? 0.75 * even + 0.25 * odd : gpuext_downsample(MODE, SITING, even, odd, EVEN(pair + 1));
        }
        even_bits.r = element_bits(for_cb, 0);
        even_bits.b = element_bits(for_cr, 2);
    }
    // A word may have fields for pixels outside the rectangle: they are written as 0.
    bool outside = TARGET_STRADDLES && (first_pair + pair < span.x || first_pair + pair > span.y);
    target_codes[2 * pair] = outside ? uvec4(0u) : even_bits;
    target_codes[2 * pair + 1] = outside ? uvec4(0u) : odd_bits;
}

#define FETCH(slot, plane, per_block, step) texels[slot] = fetch(plane, vec2(block * per_block + step, at.y));
#define CLEAR_SOURCE(pixel) source_codes[pixel] = uvec4(0u);
#define READ(in_phase, pixel, channel, low, count, texel, word, shift) source_codes[pixel][channel] |= phase != in_phase ? 0u : (texels[texel][word] >> shift & low_bits(count)) << low;
#define READ_VALUES(pixel) read_values(pixel);
#define REPEAT_LAST(pair) repeat_last(pair);
#define REPEAT_FIRST(pair) repeat_first(pair);
#define CONVERT(pair) convert_pair(pair);
#define CLEAR_TARGET(index) parts[index] = uvec4(0u);
#define WRITE(pixel, channel, low, count, texel, word, shift) parts[texel][word] |= (target_codes[pixel][channel] >> low & (low + count < target_bits[channel] ? low_bits(count) : ~0u)) << shift;
#define CHOOSE(index) if (part == index) result = parts[index];

uvec4 shade(ivec2 at) {
    int block = int(uint(at.x) / uint(PHASES * PARTS));
    int phase = PHASES > 1 ? at.x - block * PHASES : 0;
    int part = PARTS > 1 ? at.x - block * PARTS : 0;
    first_pair = (PHASES > 1 ? at.x : block) * PAIRS;

    SOURCE_TEXELS(FETCH)
    EACH_WINDOW_PIXEL(CLEAR_SOURCE)
    SOURCE_RUNS(READ)
    EACH_WINDOW_PIXEL(READ_VALUES)
    if (UPSAMPLES && HALO > 0) {
        EACH_PAIR_RIGHTWARDS(REPEAT_LAST)
        EACH_PAIR_LEFTWARDS(REPEAT_FIRST)
    }
    EACH_BLOCK_PAIR(CONVERT)
    EACH_PART(CLEAR_TARGET)
    TARGET_RUNS(WRITE)

    uvec4 result = parts[0];
    EACH_PART(CHOOSE)
    return result;
}

#include "gpuext/passes/entry.glsl"
