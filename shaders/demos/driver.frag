#version 330 core
// Whatever the sampler is set to: trilinear, or the driver's own anisotropic filter.

#include "gpuext/demos/flight.glsl"

vec4 look_up(Hit hit) {
    return textureGrad(ground, hit.st, hit.ddx, hit.ddy);
}

// True of trilinear. A driver does not say how many taps its anisotropic filter takes.
int count_taps(Hit hit) {
    return 1;
}
