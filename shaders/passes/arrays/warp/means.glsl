// The mean over a footprint, and the result that it makes.
#ifndef GPUEXT_WARP_MEANS_GLSL
#define GPUEXT_WARP_MEANS_GLSL

#include "gpuext/passes/arrays/values.glsl"

const float FAR = 16777216.0;

// Of the texels inside, and the share that was outside.
struct Mean {
    vec4 inside;
    float outside;
};

// From the sum of some lookups' departures from `origin`. Division may be inexact, even by 1.
Mean mean_over(Mean sum, float count, vec4 origin) {
    float share = count == 1.0 ? 1.0 : 1.0 / count, outside = sum.outside == count ? 1.0 : sum.outside * share;
    return Mean(origin * (1.0 - outside) + sum.inside * share, outside);
}

// What one tile of the source knows of a pixel. A filter that is no sum reads only near the pixel's centre, so
// the tile that owns the sample there works it out alone, with the help of its halo.
struct Outcome {
    Mean mean;
    bool alone;   // if so, `result` stands in place of the mean
    bool owned;
    vec4 result;
};

vec4 result_of(Mean mean) {
#if defined(MOMENTS)
    return vec4(mean_of(vec4(mean.inside.xyz, mean.outside)));
#elif defined(BYTES)
    return rounded(mean.inside + mean.outside * (fill * (1.0 / 255.0)));
#elif !defined(MARKS)
    return mean.outside > 1.0 - TIE_SLACK ? fill : rounded(mean.inside + mean.outside * fill);
#else
    if (fill_blends ? mean.outside > 1.0 - TIE_SLACK : 1.0 - mean.outside < least_valid) return vec4(mark(OUTSIDE));
    if (mean.outside == 0.0) return rounded(mean.inside);
    return rounded(fill_blends ? mean.inside + mean.outside * fill : mean.inside / (1.0 - mean.outside));
#endif
}

#ifdef MOMENTS

// Whether a single lookup is made from the samples themselves. A lone sample's weight cancels, but not exactly.
bool takes_samples(bool on_a_sample) {
#if defined(PERIOD) && !defined(WEIGHTED)
    return true;
#else
    return on_a_sample;
#endif
}

// The phase filter along x, then y.
vec4 phase_state_among(vec4 samples, float along_x, float along_y) {
    vec4 upper = phase_state_between(phase_state_of(samples.x), phase_state_of(samples.y), along_x);
    vec4 lower = phase_state_between(phase_state_of(samples.z), phase_state_of(samples.w), along_x);
    return phase_state_between(upper, lower, along_y);
}

vec4 phase_result(vec4 state, float inside) {
    return vec4(value_or_mark(state.x, state.z * inside, 1.0 - inside));
}

#endif
#endif
