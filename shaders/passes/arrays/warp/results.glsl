// Adds up the tiles of a source, and writes results. Comes after `outcome_at`. The host defines
//
//     COUNT     how many channels exist, so that the compiler drops the work on the others
//     ADDS      if what earlier tiles gave is added
//     LAST      for the last tile, which makes results
//     MARKS     if those may be the marks of values.glsl
//     WIDE      if a texel of results is 16 bytes of a row, as it lies in memory

uniform sampler2D earlier_sums;

vec4 pixel_at(vec2 at) {
    Outcome outcome = outcome_at(at);
#ifdef ADDS
    vec4 earlier = fetch(earlier_sums, at);
    outcome.mean.inside += earlier;
    outcome.result = outcome.owned ? outcome.result : earlier;
#endif
#ifdef LAST
    vec4 pixel = outcome.alone ? outcome.result : result_of(outcome.mean);
#else
    vec4 pixel = outcome.alone ? outcome.result : outcome.mean.inside;
#endif
#ifndef MOMENTS
    pixel = mix(vec4(0.0), pixel, lessThan(ivec4(0, 1, 2, 3), ivec4(COUNT)));
#endif
    return pixel;
}

#ifndef WIDE

vec4 shade(ivec2 at) {
    return pixel_at(vec2(at));
}

#elif !defined(BYTES)

// Of one channel.
vec4 shade(ivec2 at) {
    vec4 four = vec4(0.0);
    for (int n = 0; n < 4; ++n) four = vec4(four.yzw, pixel_at(vec2(4 * at.x + n, at.y)).x);
    return four;
}

#else

uint codes_at(int x, int y) {
    uvec4 codes = uvec4(ivec4(clamp(pixel_at(vec2(x, y)), 0.0, 1.0) * 255.0 + 0.5));
    return codes.x | codes.y << 8 | codes.z << 16 | codes.w << 24;
}

// Drops the lowest bits of 128, from 8 to 24 of them, and puts the lowest of `next` on top.
uvec4 shifted(uvec4 words, uint next, int bits) {
    return words >> bits | uvec4(words.yzw, next) << (32 - bits);
}

uvec4 shade(ivec2 at) {
    const int pixels = (16 + COUNT - 1) / COUNT;
    int first = 16 * at.x / COUNT;
    uvec4 words = uvec4(0u);
    for (int n = 0; n < pixels; ++n) {
        uint codes = codes_at(first + n, at.y);
#if COUNT == 4
        words = uvec4(words.yzw, codes);
#elif COUNT == 3
        // Of the 18 bytes of six pixels, the texel starts at the first, the second or the third.
        words = shifted(words, codes, n < pixels - 1 ? 24 : 8 * (16 * at.x - 3 * first + 1));
#else
        words = shifted(words, codes, 8 * COUNT);
#endif
    }
    return words;
}

#endif

#include "gpuext/passes/entry.glsl"
