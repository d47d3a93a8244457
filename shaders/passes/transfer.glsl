// Every pixel transfer: unpack, resample chroma, convert, round, pack. The target is client bytes, seen as rows of
// texels of four words. docs/architecture.md works through the macros of one transfer.
//
// A unit is the fewest pairs that are whole words of the target and about fill a texel. An invocation converts the
// one or two units that its texel lies in, and keeps its own four words.
#include "gpuext/passes/window.glsl"

uvec4 target_codes[2 * PAIRS];
uint words[PAIRS / UNIT_PAIRS * UNIT_WORDS];

void convert_pair(int pair) {
    uvec4 even_bits = pixel_bits(window_pixel(pair, false));
    uvec4 odd_bits = pixel_bits(window_pixel(pair, true));

    if (DOWNSAMPLES) {
        // The conversion is linear, so filtering may come first and convert once a pair.
        vec4 even = EVEN(pair);
        vec4 odd = ODD_WIDTHS && first_pair + pair == span.z ? even : ODD(pair);
        vec4 before = first_pair + pair == span.x ? even : ODD(pair - 1);
        vec4 for_cb = gpuext_downsample(MODE, SITING, before, even, odd);
        vec4 for_cr = for_cb;
        if (PRINTED) {
            // OML_resample, pack average, as printed: Cr is centred on the odd pixel, and the last is 3/4, 1/4.
            bool last = first_pair + pair == span.y;
            for_cr = last ? 0.75 * even + 0.25 * odd : gpuext_downsample(MODE, SITING, even, odd, EVEN(pair + 1));
        }
        even_bits.r = element_bits(pixel_of(for_cb), 0);
        even_bits.b = element_bits(pixel_of(for_cr), 2);
    }
    // A word may have fields for pixels outside the rectangle: they are written as 0.
    bool outside = TARGET_STRADDLES && (first_pair + pair < span.x || first_pair + pair > span.y);
    target_codes[2 * pair] = outside ? uvec4(0u) : even_bits;
    target_codes[2 * pair + 1] = outside ? uvec4(0u) : odd_bits;
}

#define CONVERT(pair) convert_pair(pair);
#define CLEAR_WORD(word) words[word] = 0u;
#define WRITE(pixel, channel, low, count, word, shift) words[word] |= (target_codes[pixel][channel] >> low & (low + count < target_bits[channel] ? low_bits(count) : ~0u)) << shift;
#define CHOOSE(word) if (word == 0 || start == word) result = uvec4(words[word], words[word + 1], words[word + 2], words[word + 3]);

uvec4 shade(ivec2 at) {
    int unit = UNIT_WORDS == 4 ? at.x : int(uint(4 * at.x) / uint(UNIT_WORDS));
    int start = 4 * at.x - unit * UNIT_WORDS;

    read_window(unit, at.y);
    EACH_PAIR(CONVERT)
    EACH_WORD(CLEAR_WORD)
    TARGET_RUNS(WRITE)

    uvec4 result;
    EACH_START(CHOOSE)
    return result;
}

#include "gpuext/passes/entry.glsl"
