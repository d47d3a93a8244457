// Chooses levels and averages the taps (GL 1.2.1, sections 3.8.5 and 3.8.6). Included by texture.glsl for
// each GPUEXT_SAMPLER.

vec4 gpuext_sample_levels(GPUEXT_SAMPLER image, gpuext_TextureState state, int dimensions, vec3 at, vec3 ddx, vec3 ddy) {
    gpuext_Footprint footprint = gpuext_footprint(state, ddx, ddy);
    float lambda = min(max(footprint.lambda, state.lod_range.x), state.lod_range.y);
    bool magnifies = lambda <= state.crossover;
    int method = magnifies ? state.magnify : state.minify;

    float depth = magnifies ? 0.0 : min(lambda, float(state.last_level));
    int finer = int(state.blends_levels ? floor(depth) : ceil(depth + 0.5) - 1.0);
    float toward_coarser = state.blends_levels ? depth - float(finer) : 0.0;

    vec4 result = vec4(0.0);
    for (int coarser = 0; coarser <= int(toward_coarser > 0.0); ++coarser) {
        gpuext_Level level = gpuext_state_level(state, dimensions, finer + coarser);
        vec4 sum = vec4(0.0);
        for (int i = 1; i <= footprint.taps; ++i) {
            sum += gpuext_filter_level(image, level, method, at + gpuext_tap_offset(footprint, i));
        }
        // Division may be inexact even by 1.
        vec4 mean = footprint.taps == 1 ? sum : sum / float(footprint.taps);
        result += (coarser == 0 ? 1.0 - toward_coarser : toward_coarser) * mean;
    }
    return mix(vec4(0.0, 0.0, 0.0, 1.0), result, bvec4(state.stored));
}
