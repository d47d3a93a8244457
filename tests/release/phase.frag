#version 330
#include "gpuext/phase.glsl"
uniform sampler2D image;
uniform sampler3D volume;
in vec3 at;
out vec4 colour;

void main() {
    colour = gpuext_phase(image, at.x) + gpuext_phase(image, at.xy) + gpuext_phase(volume, at);
    colour += gpuext_phase(image, at.x, GPUEXT_REPEAT, vec4(0));
    colour += gpuext_phase(image, at.xy, ivec2(GPUEXT_CLAMP, GPUEXT_CLAMP_TO_EDGE), vec4(0));
    colour += gpuext_phase(volume, at, ivec3(GPUEXT_CLAMP_TO_BORDER), vec4(0));
    float turn = gpuext_phase_mix(at.x, at.y, 0.5);
    vec4 turns = gpuext_phase_mix(colour, colour, turn);
}
