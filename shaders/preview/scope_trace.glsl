// A scope's counts as a glowing trace. The vectorscope's has the colour of the chroma at each place.
#include "gpuext/colour.glsl"

uniform sampler2D counts;
uniform float gain;
uniform float blur;  // from 0 to 1: a sparse sample looks grainy without it

in vec2 place;  // from 0 to 1

out vec4 colour;

float count_at(vec2 pixels_away) {
    return textureLod(counts, place + pixels_away / vec2(textureSize(counts, 0)), 0.0).r;
}

void main() {
    // Across only, on the waveform, where height is the code.
    const vec2 near = vec2(1.0, 0.0), far = VECTORSCOPE ? vec2(0.0, 1.0) : vec2(2.0, 0.0);
    float around = count_at(-near) + count_at(near) + count_at(-far) + count_at(far);
    float count = mix(count_at(vec2(0.0)), 0.25 * around, 0.75 * blur);
    // Even one pixel shows, since a stray code is what a scope is for.
    float glow = count > 0.0 ? min(0.2 + 0.22 * log2(1.0 + gain * count), 1.0) : 0.0;

    vec3 tint = vec3(0.45, 1.0, 0.6);
    if (VECTORSCOPE) {
        tint = clamp(gpuext_ycbcr_to_rgb(vec3(170.0, 256.0 * place), 8, GPUEXT_BT709, GPUEXT_LIMITED), 0.15, 1.0);
        tint /= max(tint.r, max(tint.g, tint.b));
    }
    colour = vec4(glow * mix(tint, vec3(1.0), 0.35 * glow * glow), 1.0);
}
