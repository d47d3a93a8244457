#version 330 core

#include "gpuext/anisotropic.glsl"
#include "gpuext/demos/flight.glsl"

vec4 look_up(Hit hit) {
    return gpuext_anisotropic_grad(ground, hit.st, hit.ddx, hit.ddy, anisotropy);
}

int count_taps(Hit hit) {
    return gpuext_footprint(hit.ddx, hit.ddy, ground_size(), anisotropy).taps;
}
