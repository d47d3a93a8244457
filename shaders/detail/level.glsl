// One lookup in one mip level: nearest, linear or phase. Part of phase.glsl; not public.

const int GPUEXT_NEAREST = 0x2600;
const int GPUEXT_LINEAR = 0x2601;
const int GPUEXT_PHASE = 0x832A;

struct gpuext_Level {
    int dimensions;
    ivec3 origin;  // where the level lies in the sampler's level 0
    ivec3 size;
    ivec3 wrap;
    vec4 border;
    bool printed;
};

gpuext_TexelPair gpuext_select_texels(gpuext_Level level, int method, vec3 coordinate, int axis) {
    if (axis >= level.dimensions) return gpuext_TexelPair(0, 0, 0.0);
    if (method != GPUEXT_NEAREST) return gpuext_linear_texels(coordinate[axis], level.size[axis], level.wrap[axis]);
    int nearest = gpuext_nearest_texel(coordinate[axis], level.size[axis], level.wrap[axis]);
    return gpuext_TexelPair(nearest, nearest, 0.0);
}

vec4 gpuext_blend(int method, vec4 t0, vec4 t1, float a) {
    if (method == GPUEXT_NEAREST) return t0;
    return method == GPUEXT_PHASE ? gpuext_phase_mix(t0, t1, a) : (1.0 - a) * t0 + a * t1;
}

vec4 gpuext_texel(sampler2D image, gpuext_Level level, ivec3 at) {
    vec4 texel = texelFetch(image, level.origin.xy + max(at.xy, 0), 0);
    return min(at.x, at.y) < 0 ? level.border : texel;
}

vec4 gpuext_texel(sampler3D image, gpuext_Level level, ivec3 at) {
    vec4 texel = texelFetch(image, level.origin + max(at, 0), 0);
    return min(at.x, min(at.y, at.z)) < 0 ? level.border : texel;
}

// GLSL has no generics: the rest is compiled once for each kind of sampler.
#define GPUEXT_SAMPLER sampler2D
#include "gpuext/detail/filter_level.glsl"
#undef GPUEXT_SAMPLER
#define GPUEXT_SAMPLER sampler3D
#include "gpuext/detail/filter_level.glsl"
#undef GPUEXT_SAMPLER
