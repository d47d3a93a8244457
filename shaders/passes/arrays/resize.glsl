// Resizes along one axis, by a table of taps. Slices of a volume lie one after another, so both y and z run
// across rows. Beside the macros of values.glsl, the host may define
//
//     ALONG_ROWS  the first pass, along x, which reads the samples
//     LAST        the last pass, which makes results
//     ADDS        the sums of earlier blocks of taps are added
//     PHASE       the phase filter in place of a weighted sum
//     PACKED      one channel with no gaps: a texel holds four neighbours of a row
#include "gpuext/passes/arrays/samples.glsl"

uniform sampler2D taps;  // a column for each output, and two taps to a texel: (index, weight, index, weight)
uniform int tap_pairs;
uniform bool all_taps;  // so that the weights sum to 1
uniform sampler2D earlier_sums;

vec4 source_at(ivec2 at, float index) {
#ifndef ALONG_ROWS
    return texelFetch(samples, ivec2(at.x, int(index)), 0);
#elif defined(PHASE) && defined(MOMENTS)
    return phase_state_of(texelFetch(samples, ivec2(int(index), at.y), 0).x);
#elif defined(PHASE)
    return vec4(wrapped(texelFetch(samples, ivec2(int(index), at.y), 0).x));
#elif defined(MOMENTS)
    return moments_at(ivec2(int(index), at.y));
#else
    return texelFetch(samples, ivec2(int(index), at.y), 0);
#endif
}

#ifdef PHASE

vec4 filtered(ivec2 at, int column) {
    vec4 pair = texelFetch(taps, ivec2(column, 0), 0);
    vec4 t0 = source_at(at, pair.x), t1 = source_at(at, pair.z);
#ifdef MOMENTS
    return phase_state_between(t0, t1, pair.w);
#else
    return vec4(
        phase_between(t0.x, t1.x, pair.w), phase_between(t0.y, t1.y, pair.w),
        phase_between(t0.z, t1.z, pair.w), phase_between(t0.w, t1.w, pair.w));
#endif
}

#else

vec4 filtered(ivec2 at, int column) {
    vec4 origin = vec4(0.0), sum = vec4(0.0);
    int n = 0;
    do {
        vec4 pair = texelFetch(taps, ivec2(column, n), 0);
        vec4 t0 = source_at(at, pair.x), t1 = source_at(at, pair.z);
#ifndef MOMENTS
        // Summing departures from one sample keeps a constant exact, and the digits of data with an offset.
        origin = n == 0 && all_taps ? t0 : origin;
#endif
        sum += pair.y * (t0 - origin) + pair.w * (t1 - origin);
    } while (++n < tap_pairs);
    return origin + sum;
}

#endif

vec4 shade(ivec2 at) {
#ifndef ALONG_ROWS
    vec4 sum = filtered(at, at.y);
#elif defined(PACKED)
    int x = 4 * at.x;
    vec4 sum = vec4(filtered(at, x).x, filtered(at, x + 1).x, filtered(at, x + 2).x, filtered(at, x + 3).x);
#else
    vec4 sum = filtered(at, at.x);
#endif

#ifdef ADDS
    sum += texelFetch(earlier_sums, at, 0);
#endif

#ifndef LAST
    return sum;
#elif defined(PHASE) && defined(MOMENTS)
    return vec4(phase_of(sum));
#elif defined(MOMENTS)
    return vec4(mean_of(sum));
#else
    return rounded(sum);
#endif
}

#include "gpuext/passes/entry.glsl"
