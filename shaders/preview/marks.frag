#version 330 core
// Paints over the pixels whose codes lie outside the limited range (ITU-R BT.709, item 4.6).
#include "gpuext/preview/codes.glsl"

out vec4 colour;

const vec4 LUMA_ABOVE = vec4(1.0, 0.0, 0.0, 1.0);
const vec4 LUMA_BELOW = vec4(0.0, 0.4, 1.0, 1.0);
const vec4 CHROMA_OUTSIDE = vec4(1.0, 0.0, 1.0, 1.0);

void main() {
    vec3 ycbcr = fetch_codes(ivec2(gl_FragCoord.xy)).xyz;
    float unit = code_count * 0.00390625;  // one 8-bit code
    if (ycbcr.x > 235.0 * unit) colour = LUMA_ABOVE;
    else if (ycbcr.x < 16.0 * unit) colour = LUMA_BELOW;
    else if (min(ycbcr.y, ycbcr.z) < 16.0 * unit || max(ycbcr.y, ycbcr.z) > 240.0 * unit) colour = CHROMA_OUTSIDE;
    else discard;
}
