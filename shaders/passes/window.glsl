// Reads the source pixels under an invocation into `window`, with chroma resampled down the frame, and upsamples
// chroma along the row. The source is client bytes, seen as rows of unsigned texels.
//
// The window is PAIRS pairs from the start of a unit, with HALO pairs each side. The host lists, as calls of a macro,
// the texels under it and the runs of bits that make up each element. So every index below is a constant, and the
// compiler keeps only what this transfer needs. The pattern of bits repeats after a block, which is PHASES units.
#include "gpuext/chroma.glsl"
#include "gpuext/passes/codes.glsl"
#include "gpuext/passes/fetch.glsl"

uniform usampler2D plane0, plane1, plane2, plane3;
// The first and last pair of a row, and the pair that has no odd pixel, if any. What is fetched beyond them is stale,
// and reaches no result.
FLAT ivec3 span;
// x: the target plane's row that is shaded first. y: the texture row of its own source row. Of the planes whose rows
// are resampled, z: the row that their textures begin with; w: how many rows the frame has.
FLAT ivec4 rows;

const int WINDOW_PIXELS = 2 * (PAIRS + 2 * HALO);

int first_pair;  // counted along the row
uvec4 texels[SOURCE_TEXEL_COUNT];
uvec4 source_codes[WINDOW_PIXELS];
vec4 window[WINDOW_PIXELS];
ivec2 chroma_sums[WINDOW_PIXELS];  // times ROW_SCALE, for filters whose results outgrow float32

// Pairs are counted from first_pair; those outside the window stand for its nearest.
#define SLOT(pair) 2 * clamp(HALO + (pair), 0, PAIRS + 2 * HALO - 1)
#define EVEN(pair) window[SLOT(pair)]
#define ODD(pair) window[SLOT(pair) + 1]

// Down the frame. The weights are the host's: _descriptions/chroma_taps.py.

#ifdef FIRST_ROWS
// Component `row` modulo 4.
#define OF_ROW(vector, row) ((row & 2) == 0 ? ((row & 1) == 0 ? vector.x : vector.y) : ((row & 1) == 0 ? vector.z : vector.w))

// The texture row of a tap. It stays in its field, whose first and last rows repeat outwards.
int row_of_tap(int row, int tap) {
    int shift = FIELDS - 1;
    int field = row & shift;
    int own = ROWS_UPSAMPLE ? row >> shift + 1 : row >> shift << 1;
    int in_field = max(min(own + OF_ROW(FIRST_ROWS, row) + tap, rows.w - 1 - field >> shift), 0);
    return min((in_field << shift) + field, rows.w - 1) - rows.z;
}
#endif

void add_pixel(int pixel, int tap, float weight) {
    uvec4 bits = source_codes[pixel];
    vec4 value = vec4(element_value(bits.r, 0), element_value(bits.g, 1), element_value(bits.b, 2), element_value(bits.a, 3));
#ifdef FIRST_ROWS
    vec4 weighted = SOURCE_KIND == FLOAT && weight == 0.0 ? vec4(0.0) : weight * value;
    vec4 sum = tap == 0 ? weighted : window[pixel] + weighted;
    chroma_sums[pixel] = (tap == 0 ? ivec2(0) : chroma_sums[pixel]) + int(ROW_SCALE * weight) * ivec2(bits.rb);
    // Luma and alpha have a row of their own where chroma's rows are spread.
    window[pixel] = ROWS_UPSAMPLE ? vec4(sum.r, value.g, sum.b, value.a) : sum;
#else
    window[pixel] = value;
    chroma_sums[pixel] = ivec2(0);
#endif
}

#define FETCH(slot, plane, per_block, step, row) texels[slot] = fetch(plane, vec2(block * per_block + step, row));
#define CLEAR_SOURCE(pixel) source_codes[pixel] = uvec4(0u);
#define READ(in_phase, pixel, channel, low, count, texel, word, shift) source_codes[pixel][channel] |= phase != in_phase ? 0u : (texels[texel][word] >> shift & low_bits(count)) << low;
#define ADD_PIXEL(pixel) add_pixel(pixel, tap, weight);

void add_row(int block, int phase, int y, int tap, vec4 weights_by_row) {
    int own_row = RESAMPLES_ROWS ? y + rows.y : y;
    float weight = 1.0;
#ifdef FIRST_ROWS
    int row = rows.x + y;
    int tapped_row = row_of_tap(row, tap);
    weight = OF_ROW(weights_by_row, row);
#endif
    SOURCE_TEXELS(FETCH)
    EACH_WINDOW_PIXEL(CLEAR_SOURCE)
    SOURCE_RUNS(READ)
    EACH_WINDOW_PIXEL(ADD_PIXEL)
}

// Along the row.

void copy_chroma(int to, int from) {
    EVEN(to).rb = EVEN(from).rb;
    chroma_sums[SLOT(to)] = chroma_sums[SLOT(from)];
}

// Filters see only the transferred rectangle: its end pairs repeat outwards.
#define REPEAT_LAST(pair) if (first_pair + pair > span.y) copy_chroma(pair, pair - 1);
#define REPEAT_FIRST(pair) if (first_pair + pair < span.x) copy_chroma(pair, pair + 1);
#define ADD_ROW(tap, weights_by_row) add_row(block, phase, y, tap, weights_by_row);

void read_window(int unit, int y) {
    int block = int(uint(unit) / uint(PHASES));
    int phase = PHASES > 1 ? unit - block * PHASES : 0;
    first_pair = unit * UNIT_PAIRS;
    ROW_TAPS(ADD_ROW)
    if (UPSAMPLES && HALO > 0) {
        EACH_PAIR_RIGHTWARDS(REPEAT_LAST)
        EACH_PAIR_LEFTWARDS(REPEAT_FIRST)
    }
}

vec2 upsampled_chroma(int pair, bool odd) {
#ifdef EVEN_TAPS
#define TAP(step, weight) + weight * EVEN(pair + step).rb
    return odd ? vec2(0.0) ODD_TAPS(TAP) : vec2(0.0) EVEN_TAPS(TAP);
#else
    vec2 own = EVEN(pair).rb;
    // OML_resample, unpack average, as printed: the last pixel's Cb is S_i,0, which is a Cr sample.
    if (PRINTED && odd && first_pair + pair == span.y) return own.yy;
    return gpuext_upsample(MODE, SITING, odd, EVEN(pair - 2).rb, EVEN(pair - 1).rb, own, EVEN(pair + 1).rb, EVEN(pair + 2).rb);
#endif
}

Pixel window_pixel(int pair, bool odd) {
    vec4 value = odd ? ODD(pair) : EVEN(pair);
    if (UPSAMPLES) value.rb = upsampled_chroma(pair, odd);
#ifdef WHOLE_EVEN_TAPS
#define WHOLE_TAP(step, weight) + weight * uvec2(chroma_sums[SLOT(pair + step)])
    uvec4 whole = uvec4(ivec4(value)) * uint(FILTER_SCALE);
    whole.rb = odd ? uvec2(0u) WHOLE_ODD_TAPS(WHOLE_TAP) : uvec2(0u) WHOLE_EVEN_TAPS(WHOLE_TAP);
    return Pixel(value, whole);
#else
    return pixel_of(value);
#endif
}
