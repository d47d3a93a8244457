// A textured plane seen from above it, with the horizon just over the top of a 1280x720 picture.
#include "gpuext/area.glsl"
#include "gpuext/texture.glsl"

uniform sampler2D ground;
uniform gpuext_TextureState ground_state;
out vec4 colour;

vec2 on_ground(vec2 pixel) {
    return vec2(0.4 * (pixel.x - 640.0), 300.0) / (760.0 - pixel.y);
}

void main() {
    vec2 st = on_ground(gl_FragCoord.xy);
#if defined(EXTENSION)
    colour = gpuext_anisotropic(ground, st, 16);
#elif defined(AREA)
    colour = gpuext_area(ground, st, 16);
#elif defined(WHOLE_STATE)
    colour = gpuext_sample(ground, ground_state, st);
#elif defined(DRIVER)
    colour = texture(ground, st);
#else
    colour = vec4(0.0);
    for (int i = 0; i < 256; ++i) {
        colour += textureLod(ground, on_ground(floor(gl_FragCoord.xy) + (vec2(i % 16, i / 16) + 0.5) / 16.0), 0.0) / 256.0;
    }
#endif
}
