// A panel of the anisotropy demo, but for its filter: the file that includes this defines look_up and count_taps.

#include "gpuext/demos/ground.glsl"

vec4 look_up(Hit hit);
int count_taps(Hit hit);

const int PICTURE = 0;
const int TAPS = 1;
const int LEVELS = 2;  // `ground` then holds each level's number, as a place in the colour map

uniform int shows;
uniform float pixel_size;  // in the window's pixels: over 1 where the panel is drawn coarsely
uniform sampler2D colour_map;
uniform float most_taps;

in vec2 pixel;
out vec4 colour;

const vec3 HAZE = vec3(0.99, 0.84, 0.66);

vec3 sky(float rise) {
    vec3 low = mix(HAZE, vec3(0.56, 0.68, 0.86), smoothstep(-0.01, 0.13, rise));
    return mix(low, vec3(0.20, 0.38, 0.72), smoothstep(0.04, 0.36, rise));
}

void main() {
    Hit hit = hit_ground(pixel);
    if (shows == PICTURE) {  // taps and levels are always those of the window's pixels
        hit.ddx *= pixel_size;
        hit.ddy *= pixel_size;
    }
    vec3 rgb = look_up(hit).rgb;
    if (shows == PICTURE) {
        colour = vec4(mix(sky(-hit.dip), rgb, smoothstep(0.0, 0.016, hit.dip)), 1.0);
    } else {
        float place = shows == TAPS ? log2(float(count_taps(hit))) / log2(most_taps) : rgb.r;
        colour = vec4(hit.dip > 0.0 ? textureLod(colour_map, vec2(place, 0.5), 0.0).rgb : 0.2 * sky(-hit.dip), 1.0);
    }
}
