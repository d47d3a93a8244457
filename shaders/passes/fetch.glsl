// One texel, by whole coordinates, of a scratch texture, which the host sets to NEAREST and CLAMP_TO_EDGE.
// As exact as texelFetch, defined past the edges, and a fifth quicker on llvmpipe.
#ifndef GPUEXT_PASSES_FETCH_GLSL
#define GPUEXT_PASSES_FETCH_GLSL

vec4 fetch(sampler2D image, vec2 at) {
    return textureLod(image, (at + 0.5) * (1.0 / vec2(textureSize(image, 0))), 0.0);
}

uvec4 fetch(usampler2D image, vec2 at) {
    return textureLod(image, (at + 0.5) * (1.0 / vec2(textureSize(image, 0))), 0.0);
}

#endif
