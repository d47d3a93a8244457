#version 330 core
// A picture from the corner of a texture, stretched over the rectangle.

uniform sampler2D picture;
uniform vec2 drawn;  // the corner's size in texels
uniform vec2 shown;  // the rectangle's in pixels

in vec2 pixel;
out vec4 colour;

void main() {
    vec2 texel = clamp(vec2(pixel.x, shown.y - pixel.y) * (drawn / shown), vec2(0.5), drawn - 0.5);
    colour = textureLod(picture, texel / vec2(textureSize(picture, 0)), 0.0);
}
