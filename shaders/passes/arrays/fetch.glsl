#ifndef GPUEXT_ARRAYS_FETCH_GLSL
#define GPUEXT_ARRAYS_FETCH_GLSL

// Declares a sampler, which the host sets to NEAREST, and the size of one of its texels.
#define IMAGE(name) uniform sampler2D name; uniform vec2 name##_texel

// One texel, by whole coordinates. As exact as texelFetch, and somewhat quicker on llvmpipe.
#define fetch(image, at) textureLod(image, ((at) + 0.5) * image##_texel, 0.0)

#endif
