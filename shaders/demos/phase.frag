#version 330 core
// A field of angles in a cyclic colour map. The filter is whichever the texture's parameters name.

#include "gpuext/texture.glsl"

uniform sampler2D field;  // red is the angle in turns; green is above 0 where there is no data
uniform gpuext_TextureState field_state;
uniform sampler2D colour_map;
uniform vec2 corner;  // in texture coordinates
uniform vec2 pixel_size;

in vec2 pixel;
out vec4 colour;

void main() {
    vec2 st = corner + pixel * pixel_size;
    vec4 value = gpuext_sample_grad(field, field_state, st, vec2(0.0), vec2(0.0));
    if (st != clamp(st, 0.0, 1.0) || value.g > 0.0) discard;
    colour = vec4(textureLod(colour_map, vec2(value.r, 0.5), 0.0).rgb, 1.0);
}
