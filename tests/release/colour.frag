#version 330
#include "gpuext/colour.glsl"
void main() {
    vec3 rgb = gpuext_ycbcr_to_rgb(vec3(128), 8, GPUEXT_BT601, GPUEXT_LIMITED);
    rgb = gpuext_ycbcr_to_rgb(rgb, 10, GPUEXT_BT709 + GPUEXT_BT2020, GPUEXT_FULL);
}
