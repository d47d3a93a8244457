#version 330 core

#include "gpuext/area.glsl"
#include "gpuext/demos/flight.glsl"

vec4 look_up(Hit hit) {
    return gpuext_area_grad(ground, hit.st, hit.ddx, hit.ddy, anisotropy);
}

int count_taps(Hit hit) {
    ivec2 taps = gpuext_area_grid(hit.ddx, hit.ddy, ground_size(), anisotropy).taps;
    return taps.x * taps.y;
}
