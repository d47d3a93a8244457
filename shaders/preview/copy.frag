#version 330 core

uniform sampler2D image;

in vec2 place;  // from 0 to 1

out vec4 colour;

void main() {
    colour = textureLod(image, place, 0.0);
}
