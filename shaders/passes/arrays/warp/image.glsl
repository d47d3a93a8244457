// What one tile of an image knows of an output pixel.
#include "gpuext/passes/arrays/warp/footprint.glsl"

#ifdef CUBIC
#include "gpuext/passes/arrays/warp/cubic.glsl"
#endif

Outcome outcome_at(vec2 pixel) {
    Spot spot = spot_of(pixel);
    Outcome outcome;
    vec2 nearest = first_of(cell_at(samples_in(held_window), floor(spot.at + 0.5)));
    outcome.owned = clamp(nearest, owned_first, owned_last) == nearest;
    outcome.alone = false;
    outcome.result = vec4(0.0);

#ifdef CUBIC
    // It gives way to `area` as the footprint grows from one sample to two.
    float longest = max(length(gpuext_bounded_derivative(spot.ddx.xyy).xy), length(gpuext_bounded_derivative(spot.ddy.xyy).xy));
    float toward_area = max((longest - 1.0 - GPUEXT_AREA_SLACK) / (1.0 - GPUEXT_AREA_SLACK), 0.0);
    outcome.alone = toward_area < 1.0;
#endif

    bool single;
    outcome.mean = footprint_mean(spot, outcome.alone, single);

#ifdef CUBIC
    vec4 sharp;
    bool is_sharp = cubic_sum(spot.at, sharp) && outcome.alone;
    Mean blend = Mean(sharp + toward_area * (outcome.mean.inside - sharp), toward_area * outcome.mean.outside);
    if (is_sharp) outcome.mean = toward_area > 0.0 ? blend : Mean(sharp, 0.0);
    outcome.result = result_of(outcome.mean);
#ifdef UNWRAPS
    if (is_sharp && toward_area == 0.0) outcome.result = vec4(value_or_mark(sharp.w, 1.0, 0.0));
#endif
    single = single && (!is_sharp || spot.at == floor(spot.at));
#endif

#ifdef MOMENTS
    Cell cell = cell_at(samples_in(held_window), spot.at);
    vec4 samples = transpose(corners_of(samples_in(held_window), cell))[3];
    if (single && takes_samples(spot.at == floor(spot.at))) {
        outcome.alone = true;
        outcome.result = phase_result(phase_state_among(samples, cell.x.weight, cell.y.weight), cell.x.inside * cell.y.inside);
    }
#endif

    if (!spot.exists) return Outcome(Mean(vec4(0.0), 1.0), false, false, vec4(0.0));
    return outcome;
}

#include "gpuext/passes/arrays/warp/results.glsl"
