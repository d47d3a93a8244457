// Adds up the tiles of a source, and writes results. Comes after `outcome_at`. The host defines
//
//     COUNT     how many channels exist, so that the compiler drops the work on the others
//     ADDS      if what earlier tiles gave is added
//     LAST      for the last tile, which makes results
//     MARKS     if those may be the marks of values.glsl, which are written as `missing_bits` and `outside_bits`
//     BITS      of a result: 8 or 16 for integers, and 32 for floats
//     WORDS     in a texel of results, which is that many words of a row as it lies in memory
//     PIXELS    the most that such a texel has a part of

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

#ifndef LAST

vec4 shade(ivec2 at) {
    return pixel_at(vec2(at));
}

#else

FLAT uvec4 missing_bits;
FLAT uvec4 outside_bits;

uvec4 numbers_at(int x, int y) {
    vec4 pixel = pixel_at(vec2(x, y));
#if BITS == 32
    uvec4 numbers = floatBitsToUint(pixel);
#elif defined(BYTES)
    uvec4 numbers = uvec4(ivec4(pixel * 255.0 + 0.5));
#else
    uvec4 numbers = uvec4(ivec4(pixel)) & ((1u << BITS) - 1u);
#endif
#ifdef MARKS
    for (int c = 0; c < COUNT; ++c) {
        uint bits = floatBitsToUint(pixel[c]);
        numbers[c] = bits == MISSING ? missing_bits[c] : bits == OUTSIDE ? outside_bits[c] : numbers[c];
    }
#endif
    return numbers;
}

// Drops the lowest bits of 128, from 1 to 32 of them, and puts the lowest of `next` on top.
uvec4 shifted(uvec4 words, uint next, int bits) {
    uvec4 above = uvec4(words.yzw, next);
    return (words >> 1) >> (bits - 1) | above << (32 - bits);
}

// With three channels a texel may start inside its first pixel, whose earlier numbers then drop out.
uvec4 shade(ivec2 at) {
    const int NUMBERS = WORDS * 32 / BITS;
    ivec2 start = divided(NUMBERS * at.x, COUNT);
    int first = start.x, end = NUMBERS + start.y;
    uvec4 words = uvec4(0u);
    for (int n = 0; n < PIXELS; ++n) {
        uvec4 numbers = numbers_at(first + n, at.y);
#if BITS == 8
        uint bytes = numbers.x | numbers.y << 8 | numbers.z << 16 | numbers.w << 24;
        words = shifted(words, bytes, 8 * (COUNT == 3 && n == PIXELS - 1 ? end - 3 * n : COUNT));
#else
        for (int c = 0; c < COUNT; ++c) words = COUNT != 3 || 3 * n + c < end ? shifted(words, numbers[c], BITS) : words;
#endif
    }
    return WORDS == 1 ? words.wwww : words;
}

#endif

#include "gpuext/passes/entry.glsl"
