// Samples one tile of a source for each output pixel. Beside the macros of its includes, the host defines
//
//     CHANNELS  a swizzle of the channels that exist, so that the compiler drops the work on the others
//     ADDS      if the sums of earlier tiles are added
//     LAST      for the last tile, which makes results
#include "gpuext/passes/arrays/footprint.glsl"

const float FAR = 16777216.0;

uniform sampler2D earlier_sums;

float phase_result(vec4 samples, Cell cell) {
    vec4 upper = phase_state_between(phase_state_of(samples.x), phase_state_of(samples.y), cell.weight.x);
    vec4 lower = phase_state_between(phase_state_of(samples.z), phase_state_of(samples.w), cell.weight.x);
    vec4 state = phase_state_between(upper, lower, cell.weight.y);
    return value_or_mark(state.x, state.z * cell.inside, 1.0 - cell.inside);
}

vec4 plain_result(Mean mean) {
#ifdef BYTES
    return rounded(mean.inside + mean.outside * fill / 255.0);
#else
    if (mean.outside > (fill_blends ? 1.0 - TIE_SLACK : min(1.0 - least_valid, 1.0 - TIE_SLACK))) return vec4(mark(OUTSIDE));
    if (mean.outside == 0.0) return rounded(mean.inside);
    return rounded(fill_blends ? mean.inside + mean.outside * fill : mean.inside / (1.0 - mean.outside));
#endif
}

vec4 shade(ivec2 at) {
    Spot spot = spot_of(vec2(at));
    if (!spot.exists) spot = Spot(false, vec2(0.0), vec2(0.0), vec2(0.0));
    spot.at = vec2(gpuext_bounded(spot.at.x, FAR), gpuext_bounded(spot.at.y, FAR));
#ifdef NEAREST
    spot.at = floor(spot.at + 0.5);
#endif
    bool single;
    Mean mean = footprint_mean(spot, single);

#ifdef MOMENTS
#if defined(PERIOD) && !defined(WEIGHTED)
    bool from_samples = single;
#else
    bool from_samples = single && spot.at == floor(spot.at);  // a lone sample's weight cancels, but not exactly
#endif
    // Each of the four samples is in one tile, so they add up across tiles as sums do.
    Cell cell = cell_at(level_at(0), spot.at);
    vec4 samples = transpose(corners_of(level_at(0), cell))[3];
    mean.inside = from_samples ? samples : mean.inside;
#endif

#ifdef ADDS
    mean.inside += fetch(earlier_sums, vec2(at));
#endif

#ifndef LAST
    return mean.inside;
#elif defined(MOMENTS)
    if (!spot.exists) return vec4(mark(OUTSIDE));
    return vec4(from_samples ? phase_result(mean.inside, cell) : mean_of(vec4(mean.inside.xyz, mean.outside)));
#else
    if (!spot.exists) mean = Mean(vec4(0.0), 1.0);
    return plain_result(mean).CHANNELS;
#endif
}

#include "gpuext/passes/entry.glsl"
