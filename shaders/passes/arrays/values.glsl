// What the values of an array mean, and how sums of them become results. The host may define
//
//     PERIOD    the channel is cyclic: vec4(low, high, span, 1 / span)
//     WEIGHTED  each sample has a weight
//     MOMENTS   one channel is summed as its moments; otherwise up to four are summed as they are
//     WHOLE     results are rounded to whole numbers
//     BYTES     values are 8-bit codes, seen as 0 to 1
#ifndef GPUEXT_ARRAYS_VALUES_GLSL
#define GPUEXT_ARRAYS_VALUES_GLSL

#include "gpuext/phase.glsl"

// The two infinities mark what is not a value, in samples and in results.
const uint MISSING = 0x7F800000u;
const uint OUTSIDE = 0xFF800000u;

const float TURN = 6.283185307179586;
const float TIE_SLACK = 1.0 / 4096.0;  // so that float32's noise does not decide a tie
const float LEAST_WEIGHT = 1e-20;      // where all weights are zero, the mean is the unweighted one

FLAT vec4 fill;
uniform bool fill_blends;  // whether what is outside counts as samples of `fill`, or has no weight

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
    float reach = max(abs(sum.x), abs(sum.y));
    sum = reach > 0.0 ? sum / reach : vec2(1.0, 0.0);
    float angle = atan(sum.y, sum.x);
    // One Newton step, since drivers' atan is good to only about 1e-5.
    vec2 guess = vec2(cos(angle), sin(angle));
    angle += (guess.x * sum.y - guess.y * sum.x) / dot(guess, sum);
    return wrapped(low + span * (0.5 + angle / TURN));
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
#if defined(BYTES)
    return floor(value * 255.0 + (0.5 + TIE_SLACK)) / 255.0;
#elif defined(WHOLE)
    value = floor(value + (0.5 + TIE_SLACK));
#ifdef PERIOD
    value = mix(value, vec4(ceil(low)), notEqual(clamp(value, ceil(low), ceil(high) - 1.0), value));
#endif
#endif
    return value;
}

// The share of a result that is valid and the share that is outside decide whether it is a value at all.
float value_or_mark(float value, float valid, float outside) {
    if (valid >= 0.5 - TIE_SLACK) return rounded(vec4(value)).x;
    return mark(outside >= 1.0 - valid - outside ? OUTSIDE : MISSING);
}

// What a mean sums. Cyclic: (w cos, w sin, valid, outside). Otherwise: (w value, w, valid, outside).
vec4 moments_of(float value, float weight) {
    if (!is_value(value)) return vec4(0.0, 0.0, 0.0, float(floatBitsToUint(value) == OUTSIDE));
    weight = max(weight, LEAST_WEIGHT);
#ifdef PERIOD
    float angle = TURN * ((wrapped(value) - low) * per_span - 0.5);  // sin and cos are best from -pi to pi
    return vec4(weight * cos(angle), weight * sin(angle), 1.0, 0.0);
#else
    return vec4(weight * value, weight, 1.0, 0.0);
#endif
}

float mean_of(vec4 moments) {
#ifdef PERIOD
    return value_or_mark(direction_of(moments.xy), moments.z, moments.w);
#else
    if (fill_blends) {
        if (moments.w > 1.0 - TIE_SLACK) return mark(OUTSIDE);
        moments = vec4(moments.xyz + moments.w * vec3(fill.x, 1.0, 1.0), 0.0);
    }
    // Division may be inexact even by 1.
    return value_or_mark(moments.y == 1.0 ? moments.x : moments.x / max(moments.y, 1e-37), moments.z, moments.w);
#endif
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
