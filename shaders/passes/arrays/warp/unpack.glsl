// Level 0 of a pyramid, from rows of numbers as they lie in memory. Drivers would convert them on the CPU.
// The host defines COUNT channels of BITS each: 8 or 16 for integers, which may be SIGNED or BYTES, and 32 for floats.
#include "gpuext/passes/fetch.glsl"

// A texel is a pixel, or with three channels any four consecutive numbers.
#if BITS == 32
uniform sampler2D samples;
#else
uniform usampler2D samples;
#endif

vec4 shade(ivec2 at) {
#if COUNT == 3
    int first = 3 * at.x >> 2, skipped = 3 * at.x & 3;
    vec4 left = vec4(fetch(samples, vec2(first, at.y))), right = vec4(fetch(samples, vec2(first + 1, at.y)));
    vec3 numbers = skipped == 0 ? left.xyz : skipped == 1 ? left.yzw : skipped == 2 ? vec3(left.zw, right.x) : vec3(left.w, right.xy);
    vec4 pixel = vec4(numbers, 0.0);
#else
    vec4 pixel = vec4(fetch(samples, vec2(at)));
#endif
#if defined(BYTES)
    return pixel * (1.0 / 255.0);
#elif defined(SIGNED)
    return pixel - float(1 << BITS) * step(float(1 << (BITS - 1)), pixel);
#else
    return pixel;
#endif
}

#include "gpuext/passes/entry.glsl"
