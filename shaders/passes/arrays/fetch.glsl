#ifndef GPUEXT_ARRAYS_FETCH_GLSL
#define GPUEXT_ARRAYS_FETCH_GLSL

// One texel, by whole coordinates, of a sampler that the host has set to NEAREST. As exact as texelFetch, and
// somewhat quicker on llvmpipe.
vec4 fetch(sampler2D image, vec2 at) {
    return textureLod(image, (at + 0.5) * (1.0 / vec2(textureSize(image, 0))), 0.0);
}

#endif
