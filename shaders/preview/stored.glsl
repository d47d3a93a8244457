// The codes of a frame whose planes were uploaded as they are. The host is _preview/planes.py.
//
// A block is a pair of pixels where PAIRS is true, and otherwise one. CHANNEL0 to CHANNEL3 are Cb, Y, Cr, A or
// R, G, B, A, and each expands to a plane and a Place. Channels that share a word share its fetch, once compiled.
#include "gpuext/passes/fetch.glsl"

struct Place {
    int elements;   // of one block, in this plane
    int words;      // of 32 bits: the most that those reach into; 0 for a channel that is not stored
    int even, odd;  // which of them the block's first and second pixel have
    int rows;       // of pixels, to one of the plane
};

const float FULL_SCALE = float((1 << DEPTH) - 1);

#if BYTE_TEXELS

// Where no block spans two words, bytes are RGBA8 texels, which llvmpipe reads fastest.
#define Plane sampler2D

// `row` counts the plane's own.
float stored_code(Plane plane, Place place, int block, bool odd, float row) {
    if (place.words == 0) return 0.0;
    int start = block * place.elements, element = odd ? place.odd : place.even;
    vec4 bytes = fetch(plane, vec2(start >> 2, row));
    if (place.elements < 4 && (start & 2) != 0) bytes.xy = bytes.zw;
    if (place.elements < 2 && (start & 1) != 0) bytes.x = bytes.y;
    return 255.0 * bytes[element];
}

#else

#define Plane usampler2D

// The word that is `later` than a block's `first`. Where each block lies in one texel, its words share a fetch.
uint word_at(Plane plane, uint first, int later, float row) {
    uint index = first + uint(later);
    uvec4 texel = fetch(plane, vec2(int(WIDE_TEXELS ? (BLOCKS_IN_TEXELS ? first : index) >> 2 : index), row));
    uvec2 two = (index & 2u) == 0u ? texel.xy : texel.zw;
    uint word = WIDE_TEXELS ? (index & 1u) == 0u ? two.x : two.y : texel.x;
    return BIG_ENDIAN ? word << 24 | (word & 0xFF00u) << 8 | (word >> 8 & 0xFF00u) | word >> 24 : word;
}

// The layout's word that an element is in. A third by multiplying is quicker, and exact for every row we take.
uint word_of(uint element) {
    return FIELDS == 3u ? element * 43691u >> 17 : element / FIELDS;
}

float stored_code(Plane plane, Place place, int block, bool odd, float row) {
    if (place.words == 0) return 0.0;
    uint start = uint(block * place.elements), element = start + uint(odd ? place.odd : place.even);
    uint first_word = word_of(start) * WORD_BITS >> 5, field = element - word_of(element) * FIELDS;
    int bit = int(word_of(element) * WORD_BITS - (first_word << 5)) + FIRST_BIT + BIT_STEP * int(field);

    uint word = word_at(plane, first_word, 0, row);
    for (int i = 1; i < place.words; ++i) {
        uint later = word_at(plane, first_word, i, row);
        word = bit >= 32 * i ? later : word;
    }
    uint shift = uint(bit & 31);
    if (BIG_ENDIAN) {  // bits count from the top, and an element may run on into the next word
        uint next = word_at(plane, first_word, (bit >> 5) + 1, row);
        return float(int((word << shift | next >> 1 >> 31u - shift) >> 32 - DEPTH));
    }
    return float(int(word >> shift) & (1 << DEPTH) - 1);
}

#endif

uniform Plane plane0, plane1, plane2, plane3;

float pixel_code(Plane plane, Place place, ivec2 pixel) {
    float row = float(place.rows > 1 ? pixel.y >> 1 : pixel.y);
    return floor(0.5 + stored_code(plane, place, PAIRS ? pixel.x >> 1 : pixel.x, PAIRS && (pixel.x & 1) == 1, row));
}

// With the chroma of the pixel's block.
vec4 pixel_codes(ivec2 pixel) {
    return vec4(pixel_code(CHANNEL0, pixel), pixel_code(CHANNEL1, pixel), pixel_code(CHANNEL2, pixel), pixel_code(CHANNEL3, pixel));
}
