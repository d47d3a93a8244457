#version 330 core
// A picture's pixels as squares, or how far each is from the original's.

uniform sampler2D picture;
uniform sampler2D original;
uniform vec2 corner;
uniform float zoom;
uniform float error_gain;  // 0 shows the picture

in vec2 pixel;
out vec4 colour;

void main() {
    ivec2 at = ivec2(floor(corner + pixel / zoom));
    if (at != clamp(at, ivec2(0), textureSize(picture, 0) - 1)) discard;
    vec3 rgb = texelFetch(picture, at, 0).rgb;
    colour = vec4(error_gain > 0.0 ? error_gain * abs(rgb - texelFetch(original, at, 0).rgb) : rgb, 1.0);
}
