#version 330
#include "gpuext/area.glsl"
uniform sampler2D image;
in vec2 at;
out vec4 colour;

void main() { colour = gpuext_area(image, at, 16) + gpuext_area_grad(image, at, at, at, 16); }
