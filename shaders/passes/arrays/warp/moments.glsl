// Level 0 of a pyramid of moments. Nothing in it is outside, so that component keeps the sample itself.
#include "gpuext/passes/fetch.glsl"
#include "gpuext/passes/arrays/numbers.glsl"

uniform NUMBER_SAMPLER samples;
uniform sampler2D sample_weights;

vec4 shade(ivec2 texel) {
    vec4 numbers = with_signs(vec4(fetch(samples, vec2(texel))));
    float value = gaps_among(numbers).x == 0u ? numbers.x : mark(MISSING);
#ifdef WEIGHTED
    float weight = fetch(sample_weights, vec2(texel)).x;
#else
    float weight = 1.0;
#endif
    return vec4(moments_of(value, weight).xyz, value);
}

#include "gpuext/passes/entry.glsl"
