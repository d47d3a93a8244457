// Level 0 of a pyramid of moments. Nothing in it is outside, so that component keeps the sample itself.
#include "gpuext/passes/arrays/samples.glsl"

vec4 shade(ivec2 at) {
    return vec4(moments_at(at).xyz, texelFetch(samples, at, 0).x);
}

#include "gpuext/passes/entry.glsl"
