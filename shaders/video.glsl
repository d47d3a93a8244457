// Pixels of a 4:2:2 frame whose bytes were uploaded as they are. `pixel` is clamped to the frame.
//
//   uyvy, yuyv   context.texture((width // 2, height), 4, data)
//   v210         context.texture((stride // 16, height), 4, data, dtype="u4")
//
// gpuext_fetch_* give code values Y, Cb, Cr; gpuext_*_rgb give RGB with averaged, left-sited chroma.
#ifndef GPUEXT_VIDEO_GLSL
#define GPUEXT_VIDEO_GLSL

#include "gpuext/chroma.glsl"
#include "gpuext/colour.glsl"

// `pairs` are the five around the pixel, each as Cb, Y, Cr, Y.
vec3 gpuext_pixel_of_pairs(vec4 pairs[5], int x, int upsample, int siting) {
    bool odd = (x & 1) == 1;
    vec2 chroma = gpuext_upsample(upsample, siting, odd, pairs[0].xz, pairs[1].xz, pairs[2].xz, pairs[3].xz, pairs[4].xz);
    return vec3(odd ? pairs[2].w : pairs[2].y, chroma);
}

vec3 gpuext_fetch_bytes(sampler2D frame, bool luma_first, ivec2 pixel, int upsample, int siting) {
    ivec2 size = textureSize(frame, 0);
    pixel = clamp(pixel, ivec2(0), size * ivec2(2, 1) - 1);
    vec4 pairs[5];
    for (int i = 0; i < 5; ++i) {
        vec4 bytes = floor(255.0 * texelFetch(frame, ivec2(clamp(pixel.x / 2 + i - 2, 0, size.x - 1), pixel.y), 0) + 0.5);
        pairs[i] = luma_first ? bytes.yxwz : bytes;
    }
    return gpuext_pixel_of_pairs(pairs, pixel.x, upsample, siting);
}

vec3 gpuext_fetch_uyvy(sampler2D frame, ivec2 pixel, int upsample, int siting) {
    return gpuext_fetch_bytes(frame, false, pixel, upsample, siting);
}

vec3 gpuext_fetch_yuyv(sampler2D frame, ivec2 pixel, int upsample, int siting) {
    return gpuext_fetch_bytes(frame, true, pixel, upsample, siting);
}

// Rows are padded, so the texture cannot tell the frame's width.
vec3 gpuext_fetch_v210(usampler2D frame, int width, ivec2 pixel, int upsample, int siting) {
    pixel = clamp(pixel, ivec2(0), ivec2(width, textureSize(frame, 0).y) - 1);
    vec4 pairs[5];
    for (int i = 0; i < 5; ++i) {
        int pair = clamp(pixel.x / 2 + i - 2, 0, width / 2 - 1);
        uvec4 words = texelFetch(frame, ivec2(pair / 3, pixel.y), 0);
        uvec4 fields = pair % 3 == 0 ? words.xxxy >> uvec4(0u, 10u, 20u, 0u)
                     : pair % 3 == 1 ? words.yyzz >> uvec4(10u, 20u, 0u, 10u)
                                     : words.zwww >> uvec4(20u, 0u, 10u, 20u);
        pairs[i] = vec4(fields & 0x3FFu);
    }
    return gpuext_pixel_of_pairs(pairs, pixel.x, upsample, siting);
}

vec3 gpuext_uyvy_rgb(sampler2D frame, ivec2 pixel, vec2 matrix, int range) {
    return gpuext_ycbcr_to_rgb(gpuext_fetch_uyvy(frame, pixel, GPUEXT_AVERAGE, GPUEXT_LEFT), 8, matrix, range);
}

vec3 gpuext_yuyv_rgb(sampler2D frame, ivec2 pixel, vec2 matrix, int range) {
    return gpuext_ycbcr_to_rgb(gpuext_fetch_yuyv(frame, pixel, GPUEXT_AVERAGE, GPUEXT_LEFT), 8, matrix, range);
}

vec3 gpuext_v210_rgb(usampler2D frame, int width, ivec2 pixel, vec2 matrix, int range) {
    return gpuext_ycbcr_to_rgb(gpuext_fetch_v210(frame, width, pixel, GPUEXT_AVERAGE, GPUEXT_LEFT), 10, matrix, range);
}

#endif
