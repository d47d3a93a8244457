// A resident video frame, decoded straight into a colour image: a pixel for each invocation.
#include "gpuext/passes/window.glsl"

vec4 shade(ivec2 at) {
    read_window(at.x >> 1, at.y);
    uvec4 bits = pixel_bits(window_pixel(0, (at.x & 1) == 1)).CHANNEL_ORDER;
    return TARGET_KIND == FLOAT ? uintBitsToFloat(bits) : vec4(ivec4(bits)) * (1.0 / STORED_FULL_SCALE);
}

#include "gpuext/passes/entry.glsl"
