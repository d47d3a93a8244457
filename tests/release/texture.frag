#version 330
#include "gpuext/texture.glsl"
uniform sampler2D image;
uniform sampler3D volume;
uniform gpuext_TextureState state;
in vec3 at;
out vec4 colour;

void main() {
    colour = gpuext_sample(image, state, at.x) + gpuext_sample(image, state, at.xy) + gpuext_sample(volume, state, at);
    colour += gpuext_sample_grad(image, state, at.x, at.x, at.x);
    colour += gpuext_sample_grad(image, state, at.xy, at.xy, at.xy);
    colour += gpuext_sample_grad(volume, state, at, at, at);
    gpuext_Footprint footprint = gpuext_footprint(state, at, at);
}
