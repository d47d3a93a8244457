// Resizes along one axis, by a table of taps. Slices of a volume lie one under another, so both y and z run
// across rows. Beside the macros of values.glsl, the host may define
//
//     FIRST       the first pass, which reads the samples
//     LAST        the last pass, which makes results
//     ALONG_ROWS  the axis is x
//     ADDS        the sums of earlier blocks of taps are added
//     PHASE       the phase filter in place of a weighted sum; with CHAIN, of more than two taps
//     AFTER_PHASE the pass before was the phase filter, and this one is a mean
//     SHARP       the taps have negative lobes, and the results in `fallback` stand in beside gaps
//     PACKED      one channel with no gaps: a texel holds four neighbours of a row
//     NEARBY      the samples are packed too, and four outputs lie between neighbours in two texels
#include "gpuext/passes/fetch.glsl"
#include "gpuext/passes/arrays/values.glsl"

uniform sampler2D samples;
uniform sampler2D sample_weights;

// A column for each output, and two taps to a texel: (index, weight, index, weight). With NEARBY, a column for
// four outputs: the indices of their first samples, and under those the weights of their second.
uniform sampler2D taps;
FLAT int tap_pairs;
uniform bool all_taps;  // so that the weights sum to 1
uniform sampler2D earlier_sums;
uniform sampler2D fallback;

vec4 moments_at(vec2 at) {
#ifdef WEIGHTED
    return moments_of(fetch(samples, at).x, fetch(sample_weights, at).x);
#else
    return moments_of(fetch(samples, at).x, 1.0);
#endif
}

vec4 source_at(vec2 at, float index) {
#ifdef ALONG_ROWS
    at.x = index;
#else
    at.y = index;
#endif
#if defined(AFTER_PHASE)
    vec4 state = fetch(samples, at);
    return vec4(state.z * moments_of(state.x, 1.0).xy, state.zw);
#elif !defined(FIRST)
    return fetch(samples, at);
#elif defined(PHASE) && defined(MOMENTS)
    return phase_state_of(fetch(samples, at).x);
#elif defined(PHASE)
    return vec4(wrapped(fetch(samples, at).x));
#elif defined(SHARP)
    return sharp_moments(moments_at(at));
#elif defined(MOMENTS)
    return moments_at(at);
#else
    return fetch(samples, at);
#endif
}

#if defined(CHAIN)

vec4 short_way(vec4 turn) {
    return turn - span * sign(turn) * vec4(greaterThan(abs(turn) * per_span, vec4(0.5)));
}

// Each tap is unwrapped from the one before. With gaps, the result is valid only if they all are.
vec4 filtered(vec2 at, float column) {
    vec4 first = source_at(at, fetch(taps, vec2(column, 0.0)).x), before = first;
    vec4 turned = vec4(0.0), sum = vec4(0.0);
    float valid = 1.0;
    int n = 0;
    do {
        vec4 pair = fetch(taps, vec2(column, n));
        vec4 t0 = source_at(at, pair.x), t1 = source_at(at, pair.z);
        turned += short_way(t0 - before);
        sum += pair.y * turned;
        turned += short_way(t1 - t0);
        sum += pair.w * turned;
        before = t1;
        valid *= t0.z * t1.z;
    } while (++n < tap_pairs);
    sum += first;
#ifdef MOMENTS
    return vec4(wrapped(sum.x), 0.0, valid, 0.0);
#else
    return vec4(wrapped(sum.x), wrapped(sum.y), wrapped(sum.z), wrapped(sum.w));
#endif
}

#elif defined(PHASE)

vec4 phases_between(vec4 t0, vec4 t1, vec4 weights) {
    return vec4(
        phase_between(t0.x, t1.x, weights.x), phase_between(t0.y, t1.y, weights.y),
        phase_between(t0.z, t1.z, weights.z), phase_between(t0.w, t1.w, weights.w));
}

vec4 filtered(vec2 at, float column) {
    vec4 pair = fetch(taps, vec2(column, 0.0));
    vec4 t0 = source_at(at, pair.x), t1 = source_at(at, pair.z);
#ifdef MOMENTS
    return phase_state_between(t0, t1, pair.w);
#else
    return phases_between(t0, t1, pair.wwww);
#endif
}

#else

vec4 filtered(vec2 at, float column) {
    vec4 origin = vec4(0.0), sum = vec4(0.0);
    int n = 0;
    do {
        vec4 pair = fetch(taps, vec2(column, n));
        vec4 t0 = source_at(at, pair.x), t1 = source_at(at, pair.z);
#ifndef MOMENTS
        // Summing departures from one sample keeps a constant exact, and the digits of data with an offset.
        origin = n == 0 && all_taps ? t0 : origin;
#endif
#ifdef SHARP
        sum += vec4(pair.yy, abs(pair.y), pair.y) * t0 + vec4(pair.ww, abs(pair.w), pair.w) * t1;
#else
        sum += pair.y * (t0 - origin) + pair.w * (t1 - origin);
#endif
    } while (++n < tap_pairs);
    return origin + sum;
}

#endif

#ifdef NEARBY

// Four of eight samples, by their places from 0 to 7.
vec4 picked(vec4 left, vec4 right, vec4 places) {
    vec4 values = left.xxxx;
    for (int n = 1; n < 4; ++n) values = mix(values, vec4(left[n]), equal(places, vec4(n)));
    for (int n = 0; n < 4; ++n) values = mix(values, vec4(right[n]), equal(places, vec4(n + 4)));
    return values;
}

// Four fetches, where four outputs on their own take twelve.
vec4 four_filtered(vec2 at) {
    vec4 firsts = fetch(taps, vec2(at.x, 0.0)), weights = fetch(taps, vec2(at.x, 1.0));
    float texel = floor(0.25 * firsts.x);
    vec4 left = fetch(samples, vec2(texel, at.y)), right = fetch(samples, vec2(texel + 1.0, at.y));
    vec4 places = firsts - 4.0 * texel;
    vec4 t0 = picked(left, right, places), t1 = picked(left, right, places + ceil(weights));
#ifdef PHASE
    t0 = vec4(wrapped(t0.x), wrapped(t0.y), wrapped(t0.z), wrapped(t0.w));
    t1 = vec4(wrapped(t1.x), wrapped(t1.y), wrapped(t1.z), wrapped(t1.w));
    return phases_between(t0, t1, weights);
#else
    return t0 + weights * (t1 - t0);
#endif
}

#else

vec4 four_filtered(vec2 at) {
    float x = 4.0 * at.x;
    return vec4(filtered(at, x).x, filtered(at, x + 1.0).x, filtered(at, x + 2.0).x, filtered(at, x + 3.0).x);
}

#endif

vec4 shade(ivec2 texel) {
    vec2 at = vec2(texel);
#ifndef ALONG_ROWS
    vec4 sum = filtered(at, at.y);
#elif defined(PACKED)
    vec4 sum = four_filtered(at);
#else
    vec4 sum = filtered(at, at.x);
#endif

#ifdef ADDS
    sum += fetch(earlier_sums, at);
#endif

#ifndef LAST
    return sum;
#elif defined(SHARP)
#ifdef PHASE
    float sharp = value_or_mark(sum.x, sum.z, 0.0);
#else
    float sharp = sharp_mean_of(sum);
#endif
    return vec4(is_value(sharp) ? sharp : fetch(fallback, at).x);
#elif defined(PHASE) && defined(MOMENTS)
    return vec4(value_or_mark(sum.x, sum.z, sum.w));
#elif defined(MOMENTS)
    return vec4(mean_of(sum));
#else
    return rounded(sum);
#endif
}

#include "gpuext/passes/entry.glsl"
