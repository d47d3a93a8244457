// Texture.sample: one lookup for each texel of `coordinates`.
#include "gpuext/texture.glsl"

uniform SAMPLER image;
uniform gpuext_TextureState image_state;
uniform sampler2D coordinates, ddx, ddy;

vec4 shade(ivec2 at) {
    return gpuext_sample_grad(
        image, image_state, texelFetch(coordinates, at, 0).AXES, texelFetch(ddx, at, 0).AXES, texelFetch(ddy, at, 0).AXES);
}

#include "gpuext/passes/entry.glsl"
