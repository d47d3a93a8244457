// SGIX_texture_mipmap_anisotropic: the mean of N ordinary lookups along the longer axis of a pixel's footprint.
#ifndef GPUEXT_ANISOTROPIC_GLSL
#define GPUEXT_ANISOTROPIC_GLSL

#include "gpuext/wrap.glsl"

const int GPUEXT_MAX_ANISOTROPY = 64;

struct gpuext_Footprint {
    int taps;      // N
    float lambda;  // before any LOD clamp
    vec3 axis;     // the longer derivative, in the units it was given in
};

// NaN counts as 0, and anything past 2^20 as 2^20, so that lengths cannot overflow.
vec3 gpuext_bounded_derivative(vec3 d) {
    const float limit = 1048576.0;
    return vec3(gpuext_bounded(d.x, limit), gpuext_bounded(d.y, limit), gpuext_bounded(d.z, limit));
}

// `scale` takes derivatives to texels: the base level's size, times 2^bias on each axis.
gpuext_Footprint gpuext_footprint(vec3 ddx, vec3 ddy, vec3 scale, int anisotropy) {
    ddx = gpuext_bounded_derivative(ddx);
    ddy = gpuext_bounded_derivative(ddy);
    float px = length(ddx * scale);
    float py = length(ddy * scale);
    float pmax = max(px, py);
    float pmin = min(px, py);

    int most = clamp(anisotropy, 1, GPUEXT_MAX_ANISOTROPY);
    // Up to 1e-4 above a whole ratio is rounding noise, which must not blur a 1:1 mapping.
    int taps = pmax < pmin * float(most) ? int(ceil(pmax / pmin - 1e-4)) : most;
    taps = pmax > 0.0 ? clamp(taps, 1, most) : 1;
    return gpuext_Footprint(taps, log2(max(pmax / float(taps), 1e-30)), px > py ? ddx : ddy);
}

gpuext_Footprint gpuext_footprint(vec2 ddx, vec2 ddy, vec2 scale, int anisotropy) {
    return gpuext_footprint(vec3(ddx, 0.0), vec3(ddy, 0.0), vec3(scale, 0.0), anisotropy);
}

// Where tap i, from 1 to N, lies from the pixel's centre: i / (N + 1) - 1/2 along the axis.
vec3 gpuext_tap_offset(gpuext_Footprint footprint, int i) {
    int gaps = footprint.taps + 1;
    return footprint.axis * (float(2 * i - gaps) / float(2 * gaps));  // a middle tap is exactly at the centre
}

// On a mipmapped sampler of your own. Its filters and wrap modes make each lookup; leave its anisotropy at 1.
vec4 gpuext_anisotropic_grad(sampler2D image, vec2 st, vec2 ddx, vec2 ddy, int anisotropy) {
    gpuext_Footprint footprint = gpuext_footprint(ddx, ddy, vec2(textureSize(image, 0)), anisotropy);
    vec4 sum = vec4(0.0);
    for (int i = 1; i <= footprint.taps; ++i) {
        sum += textureLod(image, st + gpuext_tap_offset(footprint, i).st, footprint.lambda);
    }
    return sum / float(footprint.taps);
}

vec4 gpuext_anisotropic_grad(sampler3D image, vec3 str, vec3 ddx, vec3 ddy, int anisotropy) {
    gpuext_Footprint footprint = gpuext_footprint(ddx, ddy, vec3(textureSize(image, 0)), anisotropy);
    vec4 sum = vec4(0.0);
    for (int i = 1; i <= footprint.taps; ++i) {
        sum += textureLod(image, str + gpuext_tap_offset(footprint, i), footprint.lambda);
    }
    return sum / float(footprint.taps);
}

// A 1D texture is a sampler2D one texel high.
vec4 gpuext_anisotropic_grad(sampler2D image, float s, float ddx, float ddy, int anisotropy) {
    return gpuext_anisotropic_grad(image, vec2(s, 0.5), vec2(ddx, 0.0), vec2(ddy, 0.0), anisotropy);
}

// Fragment shaders only. A macro, because other stages reject any function that mentions dFdx.
#define gpuext_anisotropic(image, at, anisotropy) gpuext_anisotropic_grad(image, at, dFdx(at), dFdy(at), anisotropy)

#endif
