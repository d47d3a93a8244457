#version 330 core
// One triangle that covers the viewport, for down.glsl and across.glsl. It hands on the colour conversion, because
// llvmpipe reads a fragment shader's uniforms lane by lane.

uniform mat3 to_place;  // from the viewport, as 0 to 1 from its bottom left
uniform mat4 to_colour;
uniform vec4 colour_offset;

out vec2 place;
flat out mat4 conversion;
flat out vec4 offset;

void main() {
    vec2 corner = vec2(gl_VertexID == 1 ? 2.0 : 0.0, gl_VertexID == 2 ? 2.0 : 0.0);
    place = (to_place * vec3(corner, 1.0)).xy;
    conversion = to_colour;
    offset = colour_offset;
    gl_Position = vec4(2.0 * corner - 1.0, 0.0, 1.0);
}
