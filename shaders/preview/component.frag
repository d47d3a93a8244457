#version 330 core
// One component of the picture as grey, from code 0 to the highest.
#include "gpuext/preview/codes.glsl"

uniform int component;

out vec4 colour;

void main() {
    colour = vec4(vec3(fetch_codes(ivec2(gl_FragCoord.xy))[component] / (code_count - 1.0)), 1.0);
}
