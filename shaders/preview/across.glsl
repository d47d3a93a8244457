// The second of the picture's two passes: filters what down.glsl left along its rows, and makes colours of it.
//
// A column's list is its first block, and for each block a weight; for a pair, three: Y, Y and chroma.
// It draws to the window; or, where FLATTENS is 1, at 1:1 to a plane of RGBA bytes, which then goes through both
// passes itself. That is for what is not linear in the codes: marks, and alpha beside subsampled chroma.
#include "gpuext/preview/light.glsl"
#include "gpuext/preview/stored.glsl"
#include "gpuext/preview/weights.glsl"

uniform sampler2D sums;

in vec2 place;  // the output column and row, along the frame's stored axes
flat in mat4 conversion;
flat in vec4 offset;

void add_block(inout vec4 sum, vec2 at, int i) {
    vec4 block = fetch(sums, vec2(listed_input(at.x, 0) + float(i), at.y));
    if (PAIRS) {
        sum.g += listed(at.x, 3 * i + 2) * block.x + listed(at.x, 3 * i + 3) * block.y;
        sum.rb += listed(at.x, 3 * i + 4) * block.zw;
    } else {
        sum += listed(at.x, 2 + i) * block;
    }
}

#define ADD_BLOCK(i) add_block(sum, at, i);

vec4 filtered(vec2 at) {
    vec4 sum = vec4(0.0);
    EACH_TAP(ADD_BLOCK)
    sum *= SUM_SCALE / (WEIGHT_SUM * FULL_SCALE);
    return PREMULTIPLIES ? vec4(sum.rgb / max(sum.a, 1e-7), sum.a) : sum;
}

vec4 shown_colour(vec4 values) {
    vec4 colour = conversion * values + offset;
    return TRANSFER == SDR ? colour : vec4(tone_mapped(colour.rgb), colour.a);
}

#if FLATTENS

uniform ivec2 first_pixel;

out vec4 flat_colour;

const vec4 LUMA_ABOVE = vec4(1.0, 0.0, 0.0, 1.0);
const vec4 LUMA_BELOW = vec4(0.0, 0.4, 1.0, 1.0);
const vec4 CHROMA_OUTSIDE = vec4(1.0, 0.0, 1.0, 1.0);

// The limited range is that of ITU-R BT.709, item 4.6.
vec4 marked(vec4 colour, vec4 codes) {
    const float unit = float(1 << DEPTH - 8);
    if (codes.g > 235.0 * unit) return LUMA_ABOVE;
    if (codes.g < 16.0 * unit) return LUMA_BELOW;
    bool outside = min(codes.r, codes.b) < 16.0 * unit || max(codes.r, codes.b) > 240.0 * unit;
    return HAS_CHROMA && outside ? CHROMA_OUTSIDE : colour;
}

void main() {
    vec4 codes = pixel_codes(first_pixel + ivec2(place));
    vec4 colour = shown_colour(vec4(filtered(floor(place)).rgb, codes.a * (1.0 / FULL_SCALE)));
    flat_colour = MARKS ? marked(colour, codes) : colour;
}

#else

uniform float checker_side;

out vec4 colour;

void main() {
    colour = shown_colour(filtered(floor(place)));
    if (PREMULTIPLIES) {
        ivec2 square = ivec2(gl_FragCoord.xy / checker_side);
        colour.rgb = mix(vec3(((square.x ^ square.y) & 1) == 0 ? 0.4 : 0.6), clamp(colour.rgb, 0.0, 1.0), colour.a);
    }
    colour.a = 1.0;
}

#endif
