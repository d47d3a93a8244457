// The mean over an output pixel's footprint, from one tile of a pyramid. The host defines WRAP, a mode for each
// axis, and one of NEAREST, LINEAR, ANISOTROPIC and AREA.
#include "gpuext/area.glsl"
#include "gpuext/passes/arrays/mapping.glsl"
#include "gpuext/passes/arrays/pyramid.glsl"

const int MAX_LEVELS = 18;

uniform vec4 level_places[MAX_LEVELS];  // size and origin
uniform vec4 level_windows[MAX_LEVELS];
FLAT int last_level;
FLAT int anisotropy;

Level level_at(int index) {
    index = min(index, last_level);
    return Level(level_places[index].xy, level_places[index].zw, level_windows[index]);
}

// Takes distances in samples to texels of the level. Level 0's is exactly 1.
vec2 scale_of(Level level) {
    return mix(level.size / level_places[0].xy, vec2(1.0), equal(level.size, level_places[0].xy));
}

vec2 place_in(Level level, vec2 at) {
    return at * scale_of(level) + 0.5 * (scale_of(level) - 1.0);
}

// The texels around a place, and the weights of the second along x and y. Past a constant border they are the
// edge's, with less of the lookup inside.
struct Cell {
    vec2 first, second, weight;
    float inside;
};

Cell cell_at(Level level, vec2 at) {
    const bvec2 repeats = equal(WRAP, ivec2(GPUEXT_REPEAT)), ends = equal(WRAP, ivec2(GPUEXT_CLAMP_TO_BORDER));
    vec2 last = level.size - 1.0;
    vec2 held = mix(clamp(at, vec2(0.0), last), clamp(at - level.size * floor(at / level.size), vec2(0.0), level.size), repeats);
    vec2 first = min(floor(held), last);
    vec2 second = mix(first + 1.0, mix(last, vec2(0.0), repeats), equal(first, last));
    vec2 inside = mix(vec2(1.0), max(1.0 - abs(at - held), 0.0), ends);
    return Cell(first, second, held - first, inside.x * inside.y);
}

mat4 corners_of(Level level, Cell cell) {
    return mat4(
        texel_of(level, cell.first), texel_of(level, vec2(cell.second.x, cell.first.y)),
        texel_of(level, vec2(cell.first.x, cell.second.y)), texel_of(level, cell.second));
}

// Of the texels inside, and the share that was outside.
struct Mean {
    vec4 inside;
    float outside;
};

// The mean of a grid of bilinear lookups, placed in samples.
Mean grid_mean(Level level, vec2 first, mat2 steps, vec2 taps) {
    first = place_in(level, first);
    steps = mat2(steps[0] * scale_of(level), steps[1] * scale_of(level));
#if defined(BYTES) || defined(MOMENTS)
    const vec4 origin = vec4(0.0);
#else
    // Summing departures from one texel keeps a constant exact, and the digits of data with an offset.
    vec4 origin = texel_of(level, cell_at(level, first).first);
#endif

    // One loop, not two: pixels that run together then wait only for the most taps, not the most on each side.
    vec4 sum = vec4(0.0);
    float outside = 0.0;
    vec2 tap = vec2(0.0);
    do {
        Cell cell = cell_at(level, first + steps * tap);
        vec2 x = vec2(1.0 - cell.weight.x, cell.weight.x), y = vec2(1.0 - cell.weight.y, cell.weight.y) * cell.inside;
        sum += (corners_of(level, cell) - mat4(origin, origin, origin, origin)) * vec4(x * y[0], x * y[1]);
        outside += 1.0 - cell.inside;
        tap = tap.x + 1.0 < taps.x ? vec2(tap.x + 1.0, tap.y) : vec2(0.0, tap.y + 1.0);
    } while (tap.y < taps.y);

    float share = 1.0 / (taps.x * taps.y);
    return Mean(origin * (1.0 - outside * share) + sum * share, outside * share);
}

// `single` says that the footprint is one lookup in level 0.
#if defined(AREA)

Mean footprint_mean(Spot spot, out bool single) {
    gpuext_AreaGrid grid = gpuext_area_grid(spot.ddx, spot.ddy, vec2(1.0), anisotropy);
    single = grid.taps == ivec2(1) && grid.level == 0;
    return grid_mean(level_at(grid.level), spot.at + gpuext_area_offset(grid, ivec2(0)), grid.steps, vec2(grid.taps));
}

#elif defined(ANISOTROPIC)

Mean footprint_mean(Spot spot, out bool single) {
    gpuext_Footprint line = gpuext_footprint(spot.ddx, spot.ddy, vec2(1.0), anisotropy);
#ifdef PERIOD
    // The phase filter takes over where nothing shrinks, and it has one tap.
    if (length(line.axis) <= 1.0 + GPUEXT_AREA_SLACK) line = gpuext_Footprint(1, 0.0, vec3(0.0));
#endif
    bool magnifies = line.lambda < 1e-5;  // log2(1) may not be 0
    single = magnifies && line.taps == 1;
    float depth = magnifies ? 0.0 : min(line.lambda, float(last_level));
    vec2 first = gpuext_tap_offset(line, 1).xy;
    mat2 steps = mat2(gpuext_tap_offset(line, 2).xy - first, vec2(0.0));

    Mean mean = Mean(vec4(0.0), 0.0);
    int coarser = 0;
    do {
        Mean next = grid_mean(level_at(int(depth) + coarser), spot.at + first, steps, vec2(line.taps, 1.0));
        float toward = coarser == 0 ? 1.0 : fract(depth);
        mean = Mean(mean.inside + toward * (next.inside - mean.inside), mix(mean.outside, next.outside, toward));
    } while (++coarser <= int(fract(depth) > 0.0));
    return mean;
}

#else

Mean footprint_mean(Spot spot, out bool single) {
    single = true;
    return grid_mean(level_at(0), spot.at, mat2(0.0), vec2(1.0));
}

#endif
