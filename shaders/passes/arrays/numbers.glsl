// An array's numbers as they lie in memory. The host defines BITS: 8 or 16 for integers, which may be SIGNED, and 32
// for floats. NODATA lists any finite values that stand for a gap.
#include "gpuext/passes/arrays/values.glsl"

#if BITS == 32
#define NUMBER_SAMPLER sampler2D
#else
#define NUMBER_SAMPLER usampler2D
#endif

// Integers are read as unsigned.
vec4 with_signs(vec4 numbers) {
#ifdef SIGNED
    numbers -= float(1 << BITS) * step(float(1 << (BITS - 1)), numbers);
#endif
    return numbers;
}

// 1 or 0 for each.
uvec4 gaps_among(vec4 values) {
    uvec4 gaps = uvec4(equal(floatBitsToUint(values) & MISSING, uvec4(MISSING)));
#ifdef NODATA
    const float nodata[] = float[](NODATA);
    for (int n = 0; n < nodata.length(); ++n) gaps |= uvec4(equal(values, vec4(nodata[n])));
#endif
    return gaps;
}
