// SGIX_texture_phase: linear filtering of angles, each component on its own, one turn being 0 to 1.
// Texels are fetched and blended here, so the sampler's own filter and wrap modes play no part.
#ifndef GPUEXT_PHASE_GLSL
#define GPUEXT_PHASE_GLSL

#include "gpuext/wrap.glsl"

// Blends the short way round. A difference of exactly half a turn does not wrap. The result is in [0, 1).
vec4 gpuext_phase_mix(vec4 t0, vec4 t1, float a) {
    vec4 del = t1 - t0;
    t0 += sign(del) * vec4(greaterThan(abs(del), vec4(0.5)));
    vec4 turn = fract((1.0 - a) * t0 + a * t1);
    return mix(turn, vec4(0.0), equal(turn, vec4(1.0)));  // fract rounds up to 1 just below a whole number
}

float gpuext_phase_mix(float t0, float t1, float a) {
    return gpuext_phase_mix(vec4(t0), vec4(t1), a).x;
}

#include "gpuext/detail/level.glsl"

// A 1D texture is a sampler2D one texel high.
vec4 gpuext_phase(sampler2D image, float s, int wrap, vec4 border) {
    gpuext_Level level = gpuext_Level(1, ivec3(0), ivec3(textureSize(image, 0), 1), ivec3(wrap), border, false);
    return gpuext_filter_level(image, level, GPUEXT_PHASE, vec3(s, 0.0, 0.0));
}

vec4 gpuext_phase(sampler2D image, vec2 st, ivec2 wrap, vec4 border) {
    gpuext_Level level = gpuext_Level(2, ivec3(0), ivec3(textureSize(image, 0), 1), wrap.xyy, border, false);
    return gpuext_filter_level(image, level, GPUEXT_PHASE, vec3(st, 0.0));
}

vec4 gpuext_phase(sampler3D image, vec3 str, ivec3 wrap, vec4 border) {
    gpuext_Level level = gpuext_Level(3, ivec3(0), textureSize(image, 0), wrap, border, false);
    return gpuext_filter_level(image, level, GPUEXT_PHASE, str);
}

// One wrap mode for all axes.
vec4 gpuext_phase(sampler2D image, vec2 st, int wrap, vec4 border) {
    return gpuext_phase(image, st, ivec2(wrap), border);
}

vec4 gpuext_phase(sampler3D image, vec3 str, int wrap, vec4 border) {
    return gpuext_phase(image, str, ivec3(wrap), border);
}

// With a border of zero.
vec4 gpuext_phase(sampler2D image, float s, int wrap) { return gpuext_phase(image, s, wrap, vec4(0.0)); }
vec4 gpuext_phase(sampler2D image, vec2 st, int wrap) { return gpuext_phase(image, st, wrap, vec4(0.0)); }
vec4 gpuext_phase(sampler3D image, vec3 str, int wrap) { return gpuext_phase(image, str, wrap, vec4(0.0)); }

vec4 gpuext_phase(sampler2D image, float s) {
    return gpuext_phase(image, s, GPUEXT_CLAMP_TO_EDGE);
}

vec4 gpuext_phase(sampler2D image, vec2 st) {
    return gpuext_phase(image, st, GPUEXT_CLAMP_TO_EDGE);
}

vec4 gpuext_phase(sampler3D image, vec3 str) {
    return gpuext_phase(image, str, GPUEXT_CLAMP_TO_EDGE);
}

#endif
