// The samples of an array, as the host uploaded them.
#include "gpuext/passes/fetch.glsl"
#include "gpuext/passes/arrays/values.glsl"

uniform sampler2D samples;
uniform sampler2D sample_weights;

vec4 moments_at(vec2 at) {
#ifdef WEIGHTED
    return moments_of(fetch(samples, at).x, fetch(sample_weights, at).x);
#else
    return moments_of(fetch(samples, at).x, 1.0);
#endif
}
