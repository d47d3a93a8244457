// What the one-pass resizes share. They go from an array's bytes to the result's: the samples under a texel of the
// result are summed down their rows once, and then serve all of its pixels. Beside the macros of values.glsl and
// numbers.glsl, the host defines
//
//     CHANNELS   from 1 to 4
//     WORDS      in a texel of the result
//     EVEN_ROWS  if each output's rows are a Spread, as those of area and linear are
//     ROWS       how many to read: a small number, so that the loop is unrolled, or a uniform
//     GAPS       if samples may be missing. No tap is then negative
#include "gpuext/passes/fetch.glsl"
#include "gpuext/passes/arrays/numbers.glsl"

// A column for each row of the result: a Spread, or else a texel for each tap, (row, weight).
uniform sampler2D row_taps;

FLAT int row_count;
FLAT uvec4 missing_bits;

const int NUMBERS = WORDS * 32 / BITS;  // in a texel of the result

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

// The source's row and its weight. `down` is the first texel of the result's row in `row_taps`.
vec2 row_tap(vec4 down, float y, int n) {
#ifdef EVEN_ROWS
    Spread spread = spread_in(down);
    return vec2(min(spread.first + float(n), spread.last), weight_at(spread, spread.first + float(n)));
#else
    return fetch(row_taps, vec2(y, n)).xy;
#endif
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

vec4 share_in(Sum sum) {
#ifdef GAPS
    return sum.weight;
#else
    return vec4(1.0);
#endif
}

void add_samples(inout Sum sum, vec4 values, float weight) {
    values = with_signs(values);
#ifdef GAPS
    uvec4 gaps = gaps_among(values);
    add(sum, uintBitsToFloat(floatBitsToUint(values) & (gaps - 1u)), mix(vec4(weight), vec4(0.0), bvec4(gaps)));
#else
    add(sum, values, vec4(weight));
#endif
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
