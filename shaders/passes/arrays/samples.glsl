// The samples of an array, as the host uploaded them.
#include "gpuext/passes/arrays/values.glsl"

uniform sampler2D samples, sample_weights;

vec4 moments_at(ivec2 at) {
#ifdef WEIGHTED
    return moments_of(texelFetch(samples, at, 0).x, texelFetch(sample_weights, at, 0).x);
#else
    return moments_of(texelFetch(samples, at, 0).x, 1.0);
#endif
}
