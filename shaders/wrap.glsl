// Which texels a coordinate selects along one axis (GL 1.2.1, section 3.8.5). Modes have GL's token values.
#ifndef GPUEXT_WRAP_GLSL
#define GPUEXT_WRAP_GLSL

const int GPUEXT_CLAMP = 0x2900;
const int GPUEXT_REPEAT = 0x2901;
const int GPUEXT_CLAMP_TO_BORDER = 0x812D;
const int GPUEXT_CLAMP_TO_EDGE = 0x812F;

// Two neighbouring texels, -1 standing for the border colour, and the weight of the second.
struct gpuext_TexelPair {
    int first;
    int second;
    float weight;
};

// NaN gives 0. Tested by its bits, since a compiler may assume that isnan is false.
float gpuext_bounded(float value, float limit) {
    return (floatBitsToUint(value) & 0x7FFFFFFFu) > 0x7F800000u ? 0.0 : clamp(value, -limit, limit);
}

// A normalised coordinate in texels, brought close enough to the image to be safe as an int.
float gpuext_wrap_coordinate(float s, int size, int wrap) {
    s = gpuext_bounded(s, 16777216.0);  // every float past this is a whole number
    float margin = wrap == GPUEXT_CLAMP_TO_BORDER ? 1.0 : 0.0;
    return float(size) * (wrap == GPUEXT_REPEAT ? fract(s) : clamp(s, -margin, 1.0 + margin));
}

// With GPUEXT_REPEAT the index must be from -1 to size.
int gpuext_wrap_index(int index, int size, int wrap) {
    if (index >= 0 && index < size) return index;
    if (wrap == GPUEXT_REPEAT) return index < 0 ? size - 1 : 0;
    return wrap == GPUEXT_CLAMP_TO_EDGE ? clamp(index, 0, size - 1) : -1;
}

gpuext_TexelPair gpuext_linear_texels(float s, int size, int wrap) {
    float u = gpuext_wrap_coordinate(s, size, wrap) - 0.5;
    int first = int(floor(u));
    return gpuext_TexelPair(gpuext_wrap_index(first, size, wrap), gpuext_wrap_index(first + 1, size, wrap), u - floor(u));
}

int gpuext_nearest_texel(float s, int size, int wrap) {
    int index = int(floor(gpuext_wrap_coordinate(s, size, wrap)));
    return wrap == GPUEXT_CLAMP_TO_BORDER ? gpuext_wrap_index(index, size, wrap) : min(index, size - 1);
}

#endif
