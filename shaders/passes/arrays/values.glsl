// What the values of an array mean, and how sums of them become results. The host may define
//
//     PERIOD    the channel is cyclic: vec4(low, high, span, 1 / span)
//     WEIGHTED  each sample has a weight
//     MOMENTS   one channel is summed as its moments; otherwise up to four are summed as they are
//     WHOLE     results are rounded to whole numbers; with NARROW, of at most 16 bits
//     BYTES     values are 8-bit codes, seen as 0 to 1
//     LIMITS    what results are clipped to: vec2(least, greatest)
//     DETOURS   for each nodata value, vec4(code, turn, below, above): what a valid result becomes in its place
#ifndef GPUEXT_ARRAYS_VALUES_GLSL
#define GPUEXT_ARRAYS_VALUES_GLSL

#include "gpuext/phase.glsl"
#include "gpuext/passes/arrays/turns.glsl"

// The two infinities mark what is not a value, in samples and in results.
const uint MISSING = 0x7F800000u;
const uint OUTSIDE = 0xFF800000u;

const float TIE_SLACK = 1.0 / 4096.0;  // so that float32's noise does not decide a tie
const float LEAST_WEIGHT = 1e-20;      // where all weights are zero, the mean is the unweighted one
const float TAINT = 1e30;              // what a gap adds to the bulk of a sharp kernel
const float MOST_GAIN = 8.0;           // of that bulk over the sum of weights

FLAT vec4 fill;
FLAT float fill_weight;  // of what is outside, as samples of `fill`
FLAT float least_valid;  // the share of a footprint that must be valid
#define fill_blends (fill_weight > 0.0)

// The quotient and the remainder, for a count under 2^20. Dividing integers is slow on some drivers.
ivec2 divided(int count, int by) {
    int quotient = int((float(count) + 0.5) * (1.0 / float(by)));
    return ivec2(quotient, count - quotient * by);
}

float mark(uint bits) {
    return uintBitsToFloat(bits);
}

bool is_value(float value) {
    return (floatBitsToUint(value) & MISSING) != MISSING;
}

#ifdef PERIOD

// Constants, since a program meets few periods, and on llvmpipe uniforms here cost as much as the filter.
const float low = PERIOD.x, high = PERIOD.y, span = PERIOD.z;
const float per_span = PERIOD.w;  // rounded down, so that half a span is never more than half a turn

// A value in the interval stays exactly as it is.
float wrapped(float value) {
    float moved = value - span * floor((value - low) * per_span);
    moved = moved >= high ? moved - span : moved;
    return value >= low && value < high ? value : moved >= low && moved < high ? moved : low;
}

// The phase filter on wrapped values. It turns from the first, which a weight of 0 therefore gives exactly.
float phase_between(float first, float second, float weight) {
    float value = first + span * gpuext_phase_mix(0.0, (second - first) * per_span, weight);
    return value < high ? value : max(value - span, low);
}

float direction_of(vec2 sum) {
    return wrapped(low + span * turns_of(sum));
}

#else

float wrapped(float value) {
    return value;
}

// Only ever asked for a sample itself.
float phase_between(float first, float second, float weight) {
    return first;
}

#endif

vec4 rounded(vec4 value) {
#ifdef BYTES
    value *= 255.0;
#endif
    vec4 held = value;
#ifdef WHOLE
    held = floor(value + (0.5 + TIE_SLACK));
#ifndef NARROW
    held = mix(held, value, greaterThan(abs(value), vec4(8388607.5)));  // whole already
#endif
#ifdef PERIOD
    held = mix(held, vec4(ceil(low)), notEqual(clamp(held, ceil(low), ceil(high) - 1.0), held));
#endif
#endif
#ifdef LIMITS
    held = clamp(held, LIMITS.x, LIMITS.y);
#endif
#ifdef DETOURS
    const vec4 detours[] = vec4[](DETOURS);
    for (int n = 0; n < detours.length(); ++n) {
        vec4 past = value - detours[n].x;
#ifdef PERIOD
        past -= span * round(past * per_span);
#endif
        vec4 other = mix(detours[n].wwww, detours[n].zzzz, lessThan(past, detours[n].yyyy));
        held = mix(held, other, equal(held, detours[n].xxxx));
    }
#endif
#ifdef BYTES
    held *= 1.0 / 255.0;
#endif
    return held;
}

// The share of a result that is valid and the share that is outside decide whether it is a value at all.
float value_or_mark(float value, float valid, float outside) {
    if (valid >= least_valid) return rounded(vec4(value)).x;
    return mark(outside >= 1.0 - valid - outside ? OUTSIDE : MISSING);
}

// What a mean sums. Cyclic: (w cos, w sin, valid, outside). Otherwise: (w value, w, valid, outside).
vec4 moments_of(float value, float weight) {
    if (!is_value(value)) return vec4(0.0, 0.0, 0.0, float(floatBitsToUint(value) == OUTSIDE));
    weight = max(weight, LEAST_WEIGHT);
#ifdef PERIOD
    return vec4(weight * unit_at((wrapped(value) - low) * per_span), 1.0, 0.0);
#else
    return vec4(weight * value, weight, 1.0, 0.0);
#endif
}

// What is outside becomes valid samples.
vec4 with_fill(vec4 moments) {
    return fill_blends ? moments + moments.w * vec4(fill_weight * fill.x, fill_weight, 1.0, -1.0) : moments;
}

float quotient_of(vec2 sums) {
#ifdef PERIOD
    return direction_of(sums);
#else
    return sums.y == 1.0 ? sums.x : sums.x / max(sums.y, 1e-37);  // division may be inexact even by 1
#endif
}

float mean_of(vec4 moments) {
#ifndef PERIOD
    if (fill_blends && moments.w > 1.0 - TIE_SLACK) return mark(OUTSIDE);
    moments = with_fill(moments);
#endif
    return value_or_mark(quotient_of(moments.xy), moments.z, moments.w);
}

// For a kernel with negative lobes. The third, its bulk, is summed with the sizes of the taps.
vec4 sharp_moments(vec4 moments) {
#ifdef PERIOD
    return vec4(moments.xy, moments.z < 1.0 ? TAINT : 0.0, moments.w);
#else
    vec4 filled = with_fill(moments);
    return vec4(filled.xy, filled.z < 1.0 ? TAINT : filled.y, moments.w);
#endif
}

// MISSING where the kernel must give way: beside a gap, or where weights all but cancel.
float sharp_mean_of(vec4 moments) {
#ifdef PERIOD
    bool usable = moments.z == 0.0;
#else
    bool usable = moments.z <= MOST_GAIN * moments.y;
#endif
    return usable && abs(moments.w - 1.0) > TIE_SLACK ? rounded(vec4(quotient_of(moments.xy))).x : mark(MISSING);
}

// What the phase filter carries from axis to axis where there are gaps: (value, unused, valid, outside).
vec4 phase_state_of(float value) {
    return is_value(value) ? vec4(wrapped(value), 0.0, 1.0, 0.0) : moments_of(value, 1.0);
}

vec4 phase_state_between(vec4 first, vec4 second, float weight) {
    vec2 shares = mix(first.zw, second.zw, weight);
    float start = first.z > 0.0 ? first.x : second.x;
    float toward = first.z > 0.0 ? weight * second.z / max(shares.x, 1e-30) : 0.0;
    return vec4(phase_between(start, second.x, toward), 0.0, shares);
}

#endif
