#version 330 core
// Dear ImGui's triangles, whose corners are in pixels from the top left.

uniform vec2 size;

in vec2 position;
in vec2 atlas_position;
in vec4 colour;

out vec2 st;
out vec4 tint;

void main() {
    st = atlas_position;
    tint = colour;
    gl_Position = vec4((2.0 * position / size - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
