// The one-pass resize for any taps along x. A texel of the source is four consecutive numbers of a row, so CHANNELS
// texels are a run of four pixels. Beside the macros of sums.glsl, the host defines
//
//     PIXELS        the most that a texel of the result has a part of
//     EVEN_COLUMNS  if each output's columns are a Spread
//     RUNS          how many to read, as ROWS
#include "gpuext/passes/arrays/stored/sums.glsl"

uniform NUMBER_SAMPLER samples;
// A column for each texel of the result: a Spread for each pixel. Or else the first run, and under that, for each
// run and each pixel, the weights of the run's four columns.
uniform sampler2D column_taps;

FLAT int run_count;
FLAT float last_texel;

// One of the four pixels in a run's texels.
vec4 pixel_in(vec4 texels[CHANNELS], int index) {
    vec4 pixel = vec4(0.0);
    for (int c = 0; c < CHANNELS; ++c) pixel[c] = texels[(index * CHANNELS + c) / 4][(index * CHANNELS + c) % 4];
    return pixel;
}

// With three channels, a texel may start inside its first pixel.
uvec4 texel_of(uint numbers[PIXELS * CHANNELS], int skipped) {
    uvec4 words = uvec4(0u);
    for (int n = 0; n < NUMBERS; ++n) {
#if CHANNELS == 3
        uint number = skipped == 0 ? numbers[n] : skipped == 1 ? numbers[n + 1] : numbers[n + 2];
#else
        uint number = numbers[n];
#endif
        words[n * BITS / 32] |= number << (n * BITS % 32);
    }
    return words;
}

uvec4 shade(ivec2 texel) {
    vec2 at = vec2(texel);
    Sum sums[PIXELS];
    for (int p = 0; p < PIXELS; ++p) sums[p] = NOTHING;
#ifdef EVEN_COLUMNS
    Spread across[PIXELS];
    for (int p = 0; p < PIXELS; ++p) across[p] = spread_in(fetch(column_taps, vec2(at.x, p)));
    float first_run = floor(0.25 * min(across[0].first, across[PIXELS - 1].first));
#else
    float first_run = fetch(column_taps, vec2(at.x, 0.0)).x;
#endif
    vec4 down = fetch(row_taps, vec2(at.y, 0.0));

    int count = 0;
    do {
        float run = first_run + float(count);
        Sum columns[CHANNELS];
        for (int t = 0; t < CHANNELS; ++t) columns[t] = NOTHING;
        int row = 0;
        do {
            vec2 tap = row_tap(down, at.y, row);
            for (int t = 0; t < CHANNELS; ++t) {
                add_samples(columns[t], vec4(fetch(samples, vec2(min(run * CHANNELS + float(t), last_texel), tap.x))), tap.y);
            }
        } while (++row < ROWS);

        vec4 means[CHANNELS], shares[CHANNELS];
        for (int t = 0; t < CHANNELS; ++t) {
            means[t] = mean_in(columns[t]);
            shares[t] = share_in(columns[t]);
        }
        for (int p = 0; p < PIXELS; ++p) {
#ifdef EVEN_COLUMNS
            vec4 weights;
            for (int n = 0; n < 4; ++n) weights[n] = weight_at(across[p], 4.0 * run + float(n));
#else
            vec4 weights = fetch(column_taps, vec2(at.x, 1 + count * PIXELS + p));
#endif
            for (int n = 0; n < 4; ++n) add(sums[p], pixel_in(means, n), weights[n] * pixel_in(shares, n));
        }
    } while (++count < RUNS);

    uint numbers[PIXELS * CHANNELS];
    for (int p = 0; p < PIXELS; ++p) {
        uvec4 bits = bits_of(sums[p]);
        for (int c = 0; c < CHANNELS; ++c) numbers[p * CHANNELS + c] = bits[c];
    }
    return texel_of(numbers, divided(texel.x * NUMBERS, CHANNELS).y);
}

#include "gpuext/passes/entry.glsl"
