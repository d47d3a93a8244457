#version 330 core
// A scope's counts as a glowing trace. The vectorscope's has the colour of the chroma at each place.
#include "gpuext/colour.glsl"

uniform sampler2D counts;
uniform float gain;
uniform bool vectorscope;

in vec2 pixel;

out vec4 colour;

void main() {
    ivec2 size = textureSize(counts, 0);
    vec2 place = vec2(pixel.x, float(size.y) - pixel.y);
    float count = texelFetch(counts, ivec2(place), 0).r;
    // Even one pixel shows, since a stray code is what a scope is for.
    float glow = count > 0.0 ? min(0.2 + 0.22 * log2(1.0 + gain * count), 1.0) : 0.0;

    vec3 tint = vec3(0.45, 1.0, 0.6);
    if (vectorscope) {
        vec3 ycbcr = vec3(170.0, 256.0 * place / vec2(size));
        tint = clamp(gpuext_ycbcr_to_rgb(ycbcr, 8, GPUEXT_BT709, GPUEXT_LIMITED), 0.15, 1.0);
        tint /= max(tint.r, max(tint.g, tint.b));
    }
    colour = vec4(glow * mix(tint, vec3(1.0), 0.35 * glow * glow), 1.0);
}
