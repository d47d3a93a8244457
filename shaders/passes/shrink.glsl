// One slice of the next mip level: each texel is the mean of the box that it covers. Where a side is odd,
// 2n + 1, texel i covers three, with weights n - i, n and i + 1, so the picture neither shifts nor dims.

uniform SAMPLER finer;
uniform int slice;

ivec3 size_of(sampler2D image) { return ivec3(textureSize(image, 0), 1); }
ivec3 size_of(sampler3D image) { return textureSize(image, 0); }

vec4 fetch(sampler2D image, ivec3 at) { return texelFetch(image, at.xy, 0); }
vec4 fetch(sampler3D image, ivec3 at) { return texelFetch(image, at, 0); }

int reach(int size) {
    return size == 1 ? 1 : 2 + (size & 1);
}

int total_weight(int size) {
    return (size & 1) == 0 ? 2 : size;
}

int weight(int size, int index, int step) {
    if (reach(size) < 3) return 1;
    return step == 0 ? size / 2 - index : step == 1 ? size / 2 : index + 1;
}

vec4 shade(ivec2 at) {
    ivec3 finer_size = size_of(finer);
    ivec3 index = ivec3(at, slice);
    int total = total_weight(finer_size.x) * total_weight(finer_size.y) * total_weight(finer_size.z);
    vec4 mean = vec4(0.0);
    uvec4 sum = uvec4(0u);  // of codes, modulo 2^32
    for (int z = 0; z < reach(finer_size.z); ++z) {
        for (int y = 0; y < reach(finer_size.y); ++y) {
            for (int x = 0; x < reach(finer_size.x); ++x) {
                int share = weight(finer_size.x, index.x, x) * weight(finer_size.y, index.y, y) * weight(finer_size.z, index.z, z);
                vec4 texel = fetch(finer, 2 * index + ivec3(x, y, z));
                mean += texel * (float(share) / float(total));
#ifdef FULL_SCALE
                sum += uint(share) * uvec4(ivec4(texel * FULL_SCALE + 0.5));
#endif
            }
        }
    }
#ifdef FULL_SCALE
    // float32 finds the code below the mean, near enough; the exact remainder says whether to round up.
    ivec4 below = ivec4(mean * FULL_SCALE);
    ivec4 remainder = ivec4(sum - uvec4(below) * uint(total));
    return vec4(below + ivec4(greaterThanEqual(remainder, ivec4((total + 1) / 2)))) / FULL_SCALE;
#else
    return mean;
#endif
}

#include "gpuext/passes/entry.glsl"
