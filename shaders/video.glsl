// Pixels of a video frame whose bytes were uploaded as they are. `pixel` is clamped to the frame.
//
//   uyvy, yuyv   context.texture((width // 2, height), 4, data)
//   v210         context.texture((stride // 16, height), 4, data, dtype="u4")
//   nv12         context.texture((width, height * 3 // 2), 1, data), or a texture for each plane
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

// 4:2:0 chroma, from the 5x5 samples around the pixel's own, row by row. LEFT and CENTER lie midway between rows.
vec2 gpuext_chroma_420(vec2 around[25], ivec2 pixel, int upsample, int siting) {
    bvec2 odd = equal(pixel & 1, ivec2(1));
    vec2 rows[5];
    for (int y = 0; y < 5; ++y) {
        int at = 5 * y;
        rows[y] = gpuext_upsample(upsample, siting, odd.x, around[at], around[at + 1], around[at + 2], around[at + 3], around[at + 4]);
    }
    int down = siting == GPUEXT_TOPLEFT ? GPUEXT_LEFT : GPUEXT_CENTER;
    return gpuext_upsample(upsample, down, odd.y, rows[0], rows[1], rows[2], rows[3], rows[4]);
}

// A progressive frame in two textures: Y with one component, and CbCr with two at half the size, rounded up.
vec3 gpuext_fetch_nv12(sampler2D luma, sampler2D chroma, ivec2 pixel, int upsample, int siting) {
    pixel = clamp(pixel, ivec2(0), textureSize(luma, 0) - 1);
    ivec2 last = textureSize(chroma, 0) - 1;
    vec2 around[25];
    for (int y = 0; y < 5; ++y) {
        for (int x = 0; x < 5; ++x) {
            ivec2 at = clamp(pixel / 2 + ivec2(x, y) - 2, ivec2(0), last);
            around[5 * y + x] = floor(255.0 * texelFetch(chroma, at, 0).rg + 0.5);
        }
    }
    return vec3(floor(255.0 * texelFetch(luma, pixel, 0).r + 0.5), gpuext_chroma_420(around, pixel, upsample, siting));
}

// A progressive frame with even sides in one texture of one component.
vec3 gpuext_fetch_nv12(sampler2D frame, ivec2 pixel, int upsample, int siting) {
    ivec2 size = textureSize(frame, 0) * ivec2(1, 2) / ivec2(1, 3);
    pixel = clamp(pixel, ivec2(0), size - 1);
    vec2 around[25];
    for (int y = 0; y < 5; ++y) {
        for (int x = 0; x < 5; ++x) {
            ivec2 at = clamp(pixel / 2 + ivec2(x, y) - 2, ivec2(0), size / 2 - 1) * ivec2(2, 1) + ivec2(0, size.y);
            around[5 * y + x] = floor(255.0 * vec2(texelFetch(frame, at, 0).r, texelFetch(frame, at + ivec2(1, 0), 0).r) + 0.5);
        }
    }
    return vec3(floor(255.0 * texelFetch(frame, pixel, 0).r + 0.5), gpuext_chroma_420(around, pixel, upsample, siting));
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

vec3 gpuext_nv12_rgb(sampler2D luma, sampler2D chroma, ivec2 pixel, vec2 matrix, int range) {
    return gpuext_ycbcr_to_rgb(gpuext_fetch_nv12(luma, chroma, pixel, GPUEXT_AVERAGE, GPUEXT_LEFT), 8, matrix, range);
}

vec3 gpuext_nv12_rgb(sampler2D frame, ivec2 pixel, vec2 matrix, int range) {
    return gpuext_ycbcr_to_rgb(gpuext_fetch_nv12(frame, pixel, GPUEXT_AVERAGE, GPUEXT_LEFT), 8, matrix, range);
}

#endif
