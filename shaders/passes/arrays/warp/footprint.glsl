// The mean over an output pixel's footprint, from one tile of a pyramid. The host defines one of NEAREST, LINEAR,
// ANISOTROPIC, AREA and CUBIC, and MIPMAPPED if there is more than one level.
#include "gpuext/area.glsl"
#include "gpuext/passes/arrays/warp/borders.glsl"
#include "gpuext/passes/arrays/warp/mapping.glsl"
#include "gpuext/passes/arrays/warp/pyramid.glsl"

FLAT vec2 source_size;
FLAT vec2 owned_first;
FLAT vec2 owned_last;
FLAT vec2 held_first;  // with the halo
FLAT vec2 held_last;
FLAT int last_level;
FLAT int anisotropy;

#define owned_window vec4(owned_first, owned_last)
#define held_window vec4(held_first, held_last)

Level samples_in(vec4 window) {
#ifdef PARTIAL
    return Level(source_size, -held_first, window);
#else
    return Level(source_size, vec2(0.0), window);
#endif
}

#ifdef MIPMAPPED

const int MAX_LEVELS = 18;

uniform vec4 level_places[MAX_LEVELS];  // size and origin
uniform vec4 level_windows[MAX_LEVELS];

Level level_at(int index) {
    index = min(index, last_level);
    return Level(level_places[index].xy, level_places[index].zw, level_windows[index]);
}

// Takes distances in samples to texels of the level. Level 0's is exactly 1.
vec2 scale_of(Level level) {
    return mix(level.size / source_size, vec2(1.0), equal(level.size, source_size));
}

#else

Level level_at(int index) {
    return samples_in(owned_window);
}

vec2 scale_of(Level level) {
    return vec2(1.0);
}

#endif

// Of a level's texels, around a place in it.
struct Cell {
    Pair x, y;
};

Cell cell_at(Level level, vec2 at) {
    vec2 inset = 0.5 * (scale_of(level) - 1.0);
    return Cell(pair_at(at.x, level.size.x, inset.x, BORDERS.x), pair_at(at.y, level.size.y, inset.y, BORDERS.y));
}

vec2 first_of(Cell cell) {
    return vec2(cell.x.first, cell.y.first);
}

mat4 corners_of(Level level, Cell cell) {
    return mat4(
        texel_of(level, first_of(cell)), texel_of(level, vec2(cell.x.second, cell.y.first)),
        texel_of(level, vec2(cell.x.first, cell.y.second)), texel_of(level, vec2(cell.x.second, cell.y.second)));
}

// Summing departures from one texel keeps a constant exact, and the digits of data with an offset.
vec4 origin_for(Level level, vec2 texel) {
#if defined(BYTES) || defined(MOMENTS)
    return vec4(0.0);
#else
    return texel_of(level, texel);
#endif
}

Mean bilinear(Level level, Cell cell, vec4 origin) {
    float inside = cell.x.inside * cell.y.inside;
    vec2 x = vec2(1.0 - cell.x.weight, cell.x.weight), y = vec2(1.0 - cell.y.weight, cell.y.weight) * inside;
    return Mean((corners_of(level, cell) - mat4(origin, origin, origin, origin)) * vec4(x * y[0], x * y[1]), 1.0 - inside);
}

// The mean of a grid of bilinear lookups, placed in samples.
Mean grid_mean(Level level, vec2 first, mat2 steps, vec2 taps) {
    first = first * scale_of(level) + 0.5 * (scale_of(level) - 1.0);
    steps = mat2(steps[0] * scale_of(level), steps[1] * scale_of(level));
    vec4 origin = origin_for(level, first_of(cell_at(level, first)));

    // One loop, not two: pixels that run together then wait only for the most taps, not the most on each side.
    Mean sum = Mean(vec4(0.0), 0.0);
    vec2 tap = vec2(0.0);
    do {
        Mean next = bilinear(level, cell_at(level, first + steps * tap), origin);
        sum = Mean(sum.inside + next.inside, sum.outside + next.outside);
        tap = tap.x + 1.0 < taps.x ? vec2(tap.x + 1.0, tap.y) : vec2(0.0, tap.y + 1.0);
    } while (tap.y < taps.y);

    return mean_over(sum, taps.x * taps.y, origin);
}

// `single` says that the footprint is one lookup in level 0. With `halo`, it is known to lie in that of the tile.
#if defined(AREA) || defined(CUBIC)

Mean footprint_mean(Spot spot, bool halo, out bool single) {
    gpuext_AreaGrid grid = gpuext_area_grid(spot.ddx, spot.ddy, vec2(1.0), anisotropy);
    single = grid.taps == ivec2(1) && grid.level == 0;
    Level level = level_at(grid.level);
    level.window = halo ? held_window : level.window;
    return grid_mean(level, spot.at + gpuext_area_offset(grid, ivec2(0)), grid.steps, vec2(grid.taps));
}

#elif defined(ANISOTROPIC)

Mean footprint_mean(Spot spot, bool halo, out bool single) {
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
        mean = Mean(mean.inside + toward * (next.inside - mean.inside), mean.outside + toward * (next.outside - mean.outside));
    } while (++coarser <= int(fract(depth) > 0.0));
    return mean;
}

#else

Mean footprint_mean(Spot spot, bool halo, out bool single) {
    single = true;
    Level level = level_at(0);
    Cell cell = cell_at(level, spot.at);
    float inside = cell.x.inside * cell.y.inside;
#ifdef NEAREST
    return Mean(texel_of(level, first_of(cell)) * inside, 1.0 - inside);
#else
    vec4 origin = origin_for(level, first_of(cell));
    return Mean(origin * inside + bilinear(level, cell, origin).inside, 1.0 - inside);
#endif
}

#endif
