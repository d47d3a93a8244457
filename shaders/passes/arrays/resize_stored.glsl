// Resizes in one pass, from an array's bytes to the result's. Beside the macros of values.glsl, the host defines
//
//     CHANNELS     from 1 to 4
//     BITS         of a channel: 8 or 16 for integers, which may be SIGNED, and 32 for floats
//     WORDS        in a texel of the result
//     PIXELS       the most that such a texel has a part of
//     EVEN_ROWS    if each output's rows are a Spread; likewise EVEN_COLUMNS. Those of area and linear are
//     ROWS, RUNS   how many of each to read: a small number, so that the loop is unrolled, or a uniform
//     GAPS         if samples may be missing: those that are not finite, or among NODATA. No tap is then negative
//
// A texel of the source is four consecutive numbers of a row, so CHANNELS texels are a run of four pixels. Each run
// under the result's texel is summed down its rows once, and then serves all of the pixels.
#include "gpuext/passes/fetch.glsl"
#include "gpuext/passes/arrays/values.glsl"

#if BITS == 32
uniform sampler2D samples;
#else
uniform usampler2D samples;
#endif
// A column for each row of the result: a Spread, or else a texel for each tap, (row, weight).
uniform sampler2D row_taps;
// A column for each texel of the result: a Spread for each pixel. Or else the first run, and under that, for each
// run and each pixel, the weights of the run's four columns.
uniform sampler2D column_taps;

FLAT int row_count;
FLAT int run_count;
FLAT float last_texel;
FLAT uvec4 missing_bits;

const int NUMBERS = WORDS * 32 / BITS;

// Consecutive taps, of which all but the two ends weigh the same.
struct Spread {
    float first, last;
    vec3 weights;
};

Spread spread_in(vec4 texel) {
    float more = floor(texel.x * (1.0 / 16384.0)), first = texel.x - 16384.0 * more;
    return Spread(first, first + more, texel.yzw);
}

float weight_at(Spread spread, float place) {
    float inner = place > spread.first && place < spread.last ? spread.weights.y : 0.0;
    return place == spread.first ? spread.weights.x : place == spread.last ? spread.weights.z : inner;
}

// A weighted sum of departures from the first sample that counts. That keeps a constant exact, and the digits of
// data with an offset.
struct Sum {
    vec4 origin, departures, weight;
};

const Sum NOTHING = Sum(vec4(0.0), vec4(0.0), vec4(0.0));

void add(inout Sum sum, vec4 values, vec4 weights) {
#if BITS > 8
    sum.origin = mix(sum.origin, values, equal(sum.weight, vec4(0.0)));
#endif
    sum.departures += weights * (values - sum.origin);
    sum.weight += abs(weights);
}

vec4 mean_in(Sum sum) {
#ifdef GAPS
    return sum.origin + sum.departures / max(sum.weight, 1e-30);
#else
    return sum.origin + sum.departures;
#endif
}

void add_samples(inout Sum sum, float texel, float row, float weight) {
    vec4 values = vec4(fetch(samples, vec2(texel, row)));
#ifdef SIGNED
    values -= float(1 << BITS) * step(float(1 << (BITS - 1)), values);
#endif
#ifdef GAPS
    uvec4 gaps = uvec4(equal(floatBitsToUint(values) & MISSING, uvec4(MISSING)));
#ifdef NODATA
    const float nodata[] = float[](NODATA);
    for (int n = 0; n < nodata.length(); ++n) gaps |= uvec4(equal(values, vec4(nodata[n])));
#endif
    add(sum, uintBitsToFloat(floatBitsToUint(values) & (gaps - 1u)), mix(vec4(weight), vec4(0.0), bvec4(gaps)));
#else
    add(sum, values, vec4(weight));
#endif
}

// One of the four pixels in a run's texels.
vec4 pixel_in(vec4 texels[CHANNELS], int index) {
    vec4 pixel = vec4(0.0);
    for (int c = 0; c < CHANNELS; ++c) pixel[c] = texels[(index * CHANNELS + c) / 4][(index * CHANNELS + c) % 4];
    return pixel;
}

uvec4 bits_of(Sum sum) {
#if BITS == 32
    uvec4 bits = floatBitsToUint(rounded(mean_in(sum)));
#else
    uvec4 bits = uvec4(ivec4(rounded(mean_in(sum)))) & ((1u << BITS) - 1u);
#endif
#ifdef GAPS
    bits += uvec4(lessThan(sum.weight, vec4(least_valid))) * (missing_bits - bits);
#endif
    return bits;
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
#ifdef EVEN_ROWS
    Spread down = spread_in(fetch(row_taps, vec2(at.y, 0.0)));
#endif

    int count = 0;
    do {
        float run = first_run + float(count);
        Sum columns[CHANNELS];
        for (int t = 0; t < CHANNELS; ++t) columns[t] = NOTHING;
        int row = 0;
        do {
#ifdef EVEN_ROWS
            vec2 tap = vec2(min(down.first + float(row), down.last), weight_at(down, down.first + float(row)));
#else
            vec2 tap = fetch(row_taps, vec2(at.y, row)).xy;
#endif
            for (int t = 0; t < CHANNELS; ++t) {
                add_samples(columns[t], min(run * CHANNELS + float(t), last_texel), tap.x, tap.y);
            }
        } while (++row < ROWS);

        vec4 means[CHANNELS], shares[CHANNELS];
        for (int t = 0; t < CHANNELS; ++t) {
            means[t] = mean_in(columns[t]);
#ifdef GAPS
            shares[t] = columns[t].weight;
#else
            shares[t] = vec4(1.0);
#endif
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
    return texel_of(numbers, texel.x * NUMBERS % CHANNELS);
}

#include "gpuext/passes/entry.glsl"
