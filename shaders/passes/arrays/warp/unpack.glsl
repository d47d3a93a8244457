// Level 0 of a pyramid, from rows of numbers as they lie in memory. Drivers would convert them on the CPU.
// The host defines the COUNT of channels, and BYTES if they are to be seen as 0 to 1.
#include "gpuext/passes/fetch.glsl"
#include "gpuext/passes/arrays/numbers.glsl"

// A texel is a pixel, or with three channels any four consecutive numbers.
uniform NUMBER_SAMPLER samples;

vec4 shade(ivec2 at) {
#if COUNT == 3
    int first = 3 * at.x >> 2, skipped = 3 * at.x & 3;
    vec4 left = vec4(fetch(samples, vec2(first, at.y))), right = vec4(fetch(samples, vec2(first + 1, at.y)));
    vec3 numbers = skipped == 0 ? left.xyz : skipped == 1 ? left.yzw : skipped == 2 ? vec3(left.zw, right.x) : vec3(left.w, right.xy);
    vec4 pixel = vec4(numbers, 0.0);
#else
    vec4 pixel = vec4(fetch(samples, vec2(at)));
#endif
#ifdef BYTES
    return pixel * (1.0 / 255.0);
#else
    return with_signs(pixel);
#endif
}

#include "gpuext/passes/entry.glsl"
