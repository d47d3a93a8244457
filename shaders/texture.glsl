// Samples a gpuext.Texture with all of its state, as Texture.sample does. Declare
//
//     uniform sampler2D ground;                  // sampler3D for TEXTURE_3D
//     uniform gpuext_TextureState ground_state;
//
// and have the host call texture.bind(program, "ground").
#ifndef GPUEXT_TEXTURE_GLSL
#define GPUEXT_TEXTURE_GLSL

#include "gpuext/anisotropic.glsl"
#include "gpuext/phase.glsl"

// Set by Texture.bind. The members are not public.
//
// The sampler holds the levels side by side in one image, since some drivers (llvmpipe) fetch from one
// level for a whole 2x2 quad, whatever each pixel asks for.
//
//     +-----------+-----+    The levels after the base lie one base size away in the direction `beside`,
//     |           |  1  |    one after another in the direction `along`.
//     |   base    +--+--+
//     |           |2 |
//     +-----------+--+
struct gpuext_TextureState {
    ivec3 size;      // of the base level
    int last_level;  // counted from the base
    ivec3 beside;
    ivec3 along;
    ivec3 wrap;
    vec4 border;
    ivec4 stored;  // the components that the internal format has
    int magnify;   // the method within a level
    int minify;
    bool blends_levels;
    float crossover;  // c of GL 1.2.1, section 3.8.6, and a little more for the rounding in lambda
    vec2 lod_range;
    vec3 bias_scale;
    int anisotropy;
    bool printed;
};

gpuext_Level gpuext_state_level(gpuext_TextureState state, int dimensions, int index) {
    ivec3 origin = state.beside * state.size + state.along * (state.size - (state.size >> max(index - 1, 0)));
    ivec3 size = max(state.size >> index, 1);
    return gpuext_Level(dimensions, index == 0 ? ivec3(0) : origin, size, state.wrap, state.border, state.printed);
}

// The N, lambda and axis that gpuext_sample_grad uses. Pad the derivatives with zeros.
gpuext_Footprint gpuext_footprint(gpuext_TextureState state, vec3 ddx, vec3 ddy) {
    return gpuext_footprint(ddx, ddy, vec3(state.size) * state.bias_scale, state.anisotropy);
}

#define GPUEXT_SAMPLER sampler2D
#include "gpuext/detail/sample_levels.glsl"
#undef GPUEXT_SAMPLER
#define GPUEXT_SAMPLER sampler3D
#include "gpuext/detail/sample_levels.glsl"
#undef GPUEXT_SAMPLER

vec4 gpuext_sample_grad(sampler2D image, gpuext_TextureState state, float s, float ddx, float ddy) {
    return gpuext_sample_levels(image, state, 1, vec3(s, 0.0, 0.0), vec3(ddx, 0.0, 0.0), vec3(ddy, 0.0, 0.0));
}

vec4 gpuext_sample_grad(sampler2D image, gpuext_TextureState state, vec2 st, vec2 ddx, vec2 ddy) {
    return gpuext_sample_levels(image, state, 2, vec3(st, 0.0), vec3(ddx, 0.0), vec3(ddy, 0.0));
}

vec4 gpuext_sample_grad(sampler3D image, gpuext_TextureState state, vec3 str, vec3 ddx, vec3 ddy) {
    return gpuext_sample_levels(image, state, 3, str, ddx, ddy);
}

// Fragment shaders only. A macro, because other stages reject any function that mentions dFdx.
#define gpuext_sample(image, state, at) gpuext_sample_grad(image, state, at, dFdx(at), dFdy(at))

#endif
