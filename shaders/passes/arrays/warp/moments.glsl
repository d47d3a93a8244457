// Level 0 of a pyramid of moments. Nothing in it is outside, so that component keeps the sample itself.
#include "gpuext/passes/arrays/samples.glsl"

vec4 shade(ivec2 texel) {
    vec2 at = vec2(texel);
    return vec4(moments_at(at).xyz, fetch(samples, at).x);
}

#include "gpuext/passes/entry.glsl"
