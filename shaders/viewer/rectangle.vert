#version 330 core
// One triangle that covers a Painter's rectangle. `pixel` counts from its top left, where the first centre is 0.5.

uniform vec2 rectangle_size;

out vec2 pixel;

void main() {
    vec2 corner = vec2(gl_VertexID == 1 ? 2.0 : 0.0, gl_VertexID == 2 ? 2.0 : 0.0);
    pixel = corner * rectangle_size;
    gl_Position = vec4((2.0 * corner - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
