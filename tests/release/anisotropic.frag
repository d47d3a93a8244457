#version 330
#include "gpuext/anisotropic.glsl"
uniform sampler2D image;
uniform sampler3D volume;
in vec3 at;
out vec4 colour;

void main() {
    colour = gpuext_anisotropic(image, at.x, 16) + gpuext_anisotropic(image, at.xy, 16) + gpuext_anisotropic(volume, at, 16);
    colour += gpuext_anisotropic_grad(image, at.x, at.x, at.x, 16);
    colour += gpuext_anisotropic_grad(image, at.xy, at.xy, at.xy, 16);
    colour += gpuext_anisotropic_grad(volume, at, at, at, 16);
    gpuext_Footprint flat_one = gpuext_footprint(at.xy, at.xy, vec2(64), 16);
    gpuext_Footprint deep_one = gpuext_footprint(at, at, vec3(64), 16);
    int taps = flat_one.taps;
    float lambda = flat_one.lambda;
    vec3 axis = deep_one.axis, offset = gpuext_tap_offset(deep_one, taps);
}
