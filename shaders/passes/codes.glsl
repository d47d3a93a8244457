// From the bits of a source element to the bits of a target element. Values are in units of one code.

const int UNSIGNED = 0;
const int SIGNED = 1;
const int FLOAT = 2;

const ivec4 source_bits = SOURCE_BITS;
const ivec4 target_bits = TARGET_BITS;
const vec4 source_full_scale = SOURCE_FULL_SCALE;
const vec4 target_full_scale = TARGET_FULL_SCALE;
const mat4 weights = WEIGHTS;  // a column for each target channel
const vec4 offsets = OFFSETS;

uint low_bits(int count) {
    return count == 0 ? 0u : 0xFFFFFFFFu >> (32 - count);
}

// By the bits, since some drivers fold the built-in test to false.
bool is_nan(uint bits) {
    return (bits & 0x7FFFFFFFu) > 0x7F800000u;
}

float element_value(uint bits, int channel) {
    if (SOURCE_KIND == FLOAT) return uintBitsToFloat(TARGET_KIND != FLOAT && is_nan(bits) ? 0u : bits);
    if (SOURCE_KIND == SIGNED) {
        // The most negative code means -1, like the one above it (GL 4.2, equation 2.2).
        int spare = (32 - source_bits[channel]) & 31;
        return max(float(int(bits << spare) >> spare), -source_full_scale[channel]);
    }
    return source_bits[channel] < 32 ? float(int(bits)) : float(bits);  // the first is quicker on a CPU
}

// A channel with no weight must not pass on its NaN or infinity.
float weigh(float weight, float value) {
    return weight == 0.0 ? 0.0 : weight * value;
}

float convert(vec4 source, int channel) {
    vec4 weight = weights[channel];
    // Green (luma) first: R, G and B share that product.
    return weigh(weight.g, source.g) + offsets[channel]
        + weigh(weight.r, source.r) + weigh(weight.b, source.b) + weigh(weight.a, source.a);
}

// A filtered source pixel, and the same times FILTER_SCALE, which is whole, modulo 2^32.
struct Pixel {
    vec4 value;
    uvec4 whole;
};

// Of a value that float32 holds exactly.
Pixel pixel_of(vec4 value) {
    return Pixel(value, uvec4(ivec4(float(FILTER_SCALE) * value)));
}

#ifdef TIE_WEIGHTS
// Rounds the true value, of which `estimate` is float32's. The conversion is a ratio of integers,
// so the distance to the next half can be had exactly from sums modulo 2^32.
int round_exactly(float estimate, uvec4 whole, int channel) {
    const uvec4 tie_weights[4] = TIE_WEIGHTS;
    int below = int(estimate);
    uvec4 terms = tie_weights[channel] * whole;
    int past_half = int(terms.r + terms.g + terms.b + terms.a + TIE_OFFSETS[channel] - uint(below) * TIE_STEPS[channel]);
    // With large denominators that distance overflows unless it is small, but then the estimate decides.
    bool trusted = TIES_NEVER_OVERFLOW || abs(estimate - float(below) - 0.5) < target_full_scale[channel] * exp2(-21.0);
    return trusted ? below + int(past_half >= 0) : int(estimate + 0.5);
}
#endif

// One rounding, halves up. No bit is set above the element's.
uint element_bits(Pixel source, int channel) {
    float value = convert(source.value, channel);
    if (TARGET_KIND == FLOAT) return floatBitsToUint(CLAMP_FLOATS ? clamp(value, 0.0, 1.0) : value);
    if (SOURCE_KIND == FLOAT && is_nan(floatBitsToUint(value))) return 0u;

    float top = target_full_scale[channel];
    uint top_bits = low_bits(target_bits[channel] - int(TARGET_KIND == SIGNED));
    if (target_bits[channel] == 32) {
        // float32 rounds full scale up, to a number that the integer type cannot hold.
        if (value >= top) return top_bits;
        if (TARGET_KIND == UNSIGNED) return uint(max(value, 0.0) + 0.5);
        if (value <= -top) return uint(-int(top_bits));
    }
    if (TARGET_KIND == SIGNED) {
        return uint(int(floor(clamp(value, -top, top) + 0.5))) & low_bits(target_bits[channel]);
    }
    // An int is quicker to clamp, having no NaN.
    if (!FITS_INT) value = clamp(value, 0.0, top);
#ifdef TIE_WEIGHTS
    int code = round_exactly(value, source.whole, channel);
#else
    int code = int(value + 0.5);
#endif
    return uint(clamp(code, 0, int(top_bits)));
}

uvec4 pixel_bits(Pixel pixel) {
    return uvec4(element_bits(pixel, 0), element_bits(pixel, 1), element_bits(pixel, 2), element_bits(pixel, 3));
}
