// Blends along s, then t, then r. Included by level.glsl for each GPUEXT_SAMPLER.

vec4 gpuext_filter_row(GPUEXT_SAMPLER image, gpuext_Level level, int method, gpuext_TexelPair i, int j, int k) {
    vec4 t0 = gpuext_texel(image, level, ivec3(i.first, j, k));
    vec4 t1 = gpuext_texel(image, level, ivec3(i.second, j, k));
    return gpuext_blend(method, t0, t1, i.weight);
}

vec4 gpuext_filter_slice(GPUEXT_SAMPLER image, gpuext_Level level, int method, gpuext_TexelPair i, gpuext_TexelPair j, int k) {
    vec4 t0 = gpuext_filter_row(image, level, method, i, j.first, k);
    if (level.dimensions == 1) return t0;
    // SGIX_texture_phase prints A for B in the last blend of two dimensions.
    bool slip = level.printed && method == GPUEXT_PHASE && level.dimensions == 2;
    return gpuext_blend(method, t0, gpuext_filter_row(image, level, method, i, j.second, k), slip ? i.weight : j.weight);
}

vec4 gpuext_filter_level(GPUEXT_SAMPLER image, gpuext_Level level, int method, vec3 coordinate) {
    gpuext_TexelPair i = gpuext_select_texels(level, method, coordinate, 0);
    gpuext_TexelPair j = gpuext_select_texels(level, method, coordinate, 1);
    gpuext_TexelPair k = gpuext_select_texels(level, method, coordinate, 2);
    vec4 t0 = gpuext_filter_slice(image, level, method, i, j, k.first);
    if (level.dimensions < 3) return t0;
    return gpuext_blend(method, t0, gpuext_filter_slice(image, level, method, i, j, k.second), k.weight);
}
