#version 330
#include "gpuext/video.glsl"
uniform sampler2D bytes;
uniform usampler2D words;

void main() {
    ivec2 pixel = ivec2(gl_FragCoord.xy);
    vec3 rgb = gpuext_uyvy_rgb(bytes, pixel, GPUEXT_BT601, GPUEXT_LIMITED);
    rgb = gpuext_yuyv_rgb(bytes, pixel, GPUEXT_BT709, GPUEXT_FULL);
    rgb = gpuext_v210_rgb(words, 1920, pixel, GPUEXT_BT2020, GPUEXT_LIMITED);
    vec3 codes = gpuext_fetch_uyvy(bytes, pixel, GPUEXT_REPLICATE, GPUEXT_LEFT);
    codes = gpuext_fetch_yuyv(bytes, pixel, GPUEXT_ZERO_FILL, GPUEXT_CENTER);
    codes = gpuext_fetch_v210(words, 1920, pixel, pixel.y > 0 ? GPUEXT_AVERAGE : GPUEXT_CUBIC, GPUEXT_LEFT);
    rgb = gpuext_ycbcr_to_rgb(codes, 10, vec2(0.2, 0.1), GPUEXT_LIMITED);
}
