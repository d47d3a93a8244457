// The one-pass resize for taps along x that repeat every few outputs, as with a ratio of 2 or 3:2. They are then
// constants, and so is where each sample lies among whole words, of which one fetch brings four. Beside the macros
// of sums.glsl, the host defines
//
//     CYCLE        ivec3(outputs, samples, first): so many outputs on, the taps are so many samples on. The first
//                  cycle starts at sample `first`, which may be before the row
//     TAPS(F)      F(output, sample, weight) for each tap, counted from the start of a cycle
//     OUTPUTS      how many those reach, enough for any texel of the result; likewise SAMPLES
//     SENT_WORDS   in a texel of the source
//     SENT_TEXELS  that can have a part of SAMPLES pixels
//     PAST_ENDS    if taps pass the row's ends, where they take the pixel at that end
#include "gpuext/passes/arrays/stored/sums.glsl"

uniform usampler2D samples;

FLAT int last_sample;

const int PER_WORD = 32 / BITS;
const int PER_TEXEL = SENT_WORDS * PER_WORD;
const int FOURS = (SAMPLES * CHANNELS + 3) / 4;
const int HELD = SENT_TEXELS * SENT_WORDS + 8;  // with room for a shift to read past the last

// The words of a row from one of its numbers on. Lookups at computed places in an array are slow, so it is shifted.
void read_words(int number, float row, out uint words[HELD]) {
    int within = number & (PER_TEXEL - 1), skipped = within / PER_WORD;
    float first = float(number - within) * (1.0 / float(PER_TEXEL));
    for (int n = HELD - 8; n < HELD; ++n) words[n] = 0u;
    for (int t = 0; t < SENT_TEXELS; ++t) {
        uvec4 texel = fetch(samples, vec2(first + float(t), row));
        for (int n = 0; n < SENT_WORDS; ++n) words[t * SENT_WORDS + n] = texel[n];
    }
    for (int n = 0; n < HELD - 8; ++n) words[n] = SENT_WORDS > 2 && (skipped & 2) != 0 ? words[n + 2] : words[n];
    for (int n = 0; n < HELD - 8; ++n) words[n] = SENT_WORDS > 1 && (skipped & 1) != 0 ? words[n + 1] : words[n];
#if CHANNELS * BITS % 32 != 0
    int bits = (within & (PER_WORD - 1)) * BITS;
    for (int n = 0; n < HELD - 8; ++n) words[n] = words[n] >> bits | (words[n + 1] << 1) << (31 - bits);
#endif
}

vec4 four_in(uint words[HELD], int n) {
#if BITS == 32
    return uintBitsToFloat(uvec4(words[4 * n], words[4 * n + 1], words[4 * n + 2], words[4 * n + 3]));
#elif BITS == 16
    return vec4(ivec4(uvec2(words[2 * n], words[2 * n + 1]).xxyy >> uvec4(0, 16, 0, 16) & 0xFFFFu));
#else
    return vec4(ivec4(uvec4(words[n]) >> uvec4(0, 8, 16, 24) & 0xFFu));
#endif
}

// For each pixel from `first` on, the mean down its rows and the share of those that is valid.
void read_columns(int first, float y, out mat2x4 pixels[SAMPLES]) {
    Sum sums[FOURS];
    for (int n = 0; n < FOURS; ++n) sums[n] = NOTHING;
    vec4 down = fetch(row_taps, vec2(y, 0.0));
    int row = 0;
    do {
        vec2 tap = row_tap(down, y, row);
        uint words[HELD];
        read_words(first * CHANNELS, tap.x, words);
        for (int n = 0; n < FOURS; ++n) add_samples(sums[n], four_in(words, n), tap.y);
    } while (++row < ROWS);

    for (int p = 0; p < SAMPLES; ++p) {
        pixels[p] = mat2x4(0.0);
        for (int c = 0; c < CHANNELS; ++c) {
            int number = p * CHANNELS + c;
            pixels[p][0][c] = mean_in(sums[number / 4])[number % 4];
            pixels[p][1][c] = share_in(sums[number / 4])[number % 4];
        }
    }
#ifdef PAST_ENDS
    for (int p = -CYCLE.z - 1; p >= 0; --p) pixels[p] = first + p < 0 ? pixels[p + 1] : pixels[p];
    for (int p = 1; p < SAMPLES; ++p) pixels[p] = first + p > last_sample ? pixels[p - 1] : pixels[p];
#endif
}

uvec4 shade(ivec2 texel) {
    ivec2 start = divided(texel.x * NUMBERS, CYCLE.x * CHANNELS);
    int cycle = start.x, skipped = start.y;
    mat2x4 pixels[SAMPLES];
    read_columns(cycle * CYCLE.y + CYCLE.z, float(texel.y), pixels);

    Sum sums[OUTPUTS];
    for (int p = 0; p < OUTPUTS; ++p) sums[p] = NOTHING;
#define ADD_TAP(to, from, weight) add(sums[to], pixels[from][0], weight * pixels[from][1]);
    TAPS(ADD_TAP)

    const int MADE = (OUTPUTS * CHANNELS + PER_WORD - 1) / PER_WORD;
    uint words[MADE + 4];
    for (int n = 0; n < MADE + 4; ++n) words[n] = 0u;
    for (int p = 0; p < OUTPUTS; ++p) {
        uvec4 bits = bits_of(sums[p]);
        for (int c = 0; c < CHANNELS; ++c) words[(p * CHANNELS + c) / PER_WORD] |= bits[c] << (p * CHANNELS + c) * BITS % 32;
    }

    // The texel may start inside the cycle.
    uvec4 low = uvec4(0u), high = uvec4(0u);
    for (int n = 0; n <= MADE - WORDS; ++n) {
        bool here = n == 0 || skipped >= n * PER_WORD;
        low = here ? uvec4(words[n], words[n + 1], words[n + 2], words[n + 3]) : low;
        high = here ? uvec4(words[n + 1], words[n + 2], words[n + 3], words[n + 4]) : high;
    }
    int bits = (skipped & (PER_WORD - 1)) * BITS;
    return low >> bits | (high << 1) << (31 - bits);
}

#include "gpuext/passes/entry.glsl"
