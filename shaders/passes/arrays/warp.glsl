// Samples one tile of a pyramid for each output pixel. Beside the macros of values.glsl, pyramid.glsl and
// mapping.glsl, the host defines WRAP, a mode for each axis, and may define
//
//     NEAREST, ANISOTROPIC, AREA  the filter, which is otherwise linear
//     ADDS                        the sums of earlier tiles are added
//     LAST                        the last tile, which makes results
#include "gpuext/area.glsl"
#include "gpuext/passes/arrays/mapping.glsl"
#include "gpuext/passes/arrays/pyramid.glsl"

const int MAX_LEVELS = 18;
const float FAR = 16777216.0;

uniform ivec4 level_places[MAX_LEVELS];  // size and origin
uniform ivec4 level_windows[MAX_LEVELS];
uniform int last_level;
uniform int anisotropy;
uniform sampler2D earlier_sums;

// Of the texels inside, and the share that was outside.
struct Sums {
    vec4 inside;
    float outside;
};

Level level_at(int index) {
    index = min(index, last_level);
    return Level(level_places[index].xy, level_places[index].zw, level_windows[index]);
}

// Takes distances in samples to texels of the level. Level 0's is exactly 1.
vec2 scale_of(Level level) {
    return mix(vec2(level.size) / vec2(level_places[0].xy), vec2(1.0), equal(level.size, level_places[0].xy));
}

vec2 place_in(Level level, vec2 at) {
    return at * scale_of(level) + 0.5 * (scale_of(level) - 1.0);
}

gpuext_TexelPair texels_around(float at, int size, int wrap) {
    float side = float(size);
    at = clamp(wrap == GPUEXT_REPEAT ? at - side * floor(at / side) : at, -1.0, side);
    int first = int(floor(at));
    return gpuext_TexelPair(gpuext_wrap_index(first, size, wrap), gpuext_wrap_index(first + 1, size, wrap), at - floor(at));
}

float share_inside(gpuext_TexelPair pair) {
    return pair.first < 0 ? (pair.second < 0 ? 0.0 : pair.weight) : pair.second < 0 ? 1.0 - pair.weight : 1.0;
}

vec4 between(vec4 t0, vec4 t1, float weight) {
#ifdef MOMENTS
    return (1.0 - weight) * t0 + weight * t1;  // keeps a small weight beside a large one
#else
    return t0 + weight * (t1 - t0);  // keeps a constant
#endif
}

Sums bilinear(Level level, vec2 at) {
    gpuext_TexelPair i = texels_around(at.x, level.size.x, WRAP.x), j = texels_around(at.y, level.size.y, WRAP.y);
    vec4 upper = between(texel_of(level, ivec2(i.first, j.first)), texel_of(level, ivec2(i.second, j.first)), i.weight);
    vec4 lower = between(texel_of(level, ivec2(i.first, j.second)), texel_of(level, ivec2(i.second, j.second)), i.weight);
    return Sums(between(upper, lower, j.weight), 1.0 - share_inside(i) * share_inside(j));
}

// A running mean keeps a constant exact, where a sum would not.
Sums toward(Sums mean, Sums tap, float weight) {
    return Sums(between(mean.inside, tap.inside, weight), mean.outside + weight * (tap.outside - mean.outside));
}

const Sums NOTHING = Sums(vec4(0.0), 0.0);

// `single` says that the footprint is one lookup in level 0.
#if defined(AREA)

Sums footprint_mean(Spot spot, out bool single) {
    gpuext_AreaGrid grid = gpuext_area_grid(spot.ddx, spot.ddy, vec2(1.0), anisotropy);
    single = grid.taps == ivec2(1) && grid.level == 0;
    Level level = level_at(grid.level);
    vec2 centre = place_in(level, spot.at), scale = scale_of(level);

    // One loop, not two: lanes that run together then wait only for the most taps, not the most on each side.
    Sums mean = NOTHING;
    ivec2 tap = ivec2(0);
    float count = 0.0;
    do {
        count += 1.0;
        mean = toward(mean, bilinear(level, centre + scale * gpuext_area_offset(grid, tap)), count == 1.0 ? 1.0 : 1.0 / count);
        tap = tap.x + 1 < grid.taps.x ? ivec2(tap.x + 1, tap.y) : ivec2(0, tap.y + 1);
    } while (tap.y < grid.taps.y);
    return mean;
}

#elif defined(ANISOTROPIC)

Sums line_mean(Level level, vec2 at, gpuext_Footprint footprint) {
    Sums mean = NOTHING;
    for (int i = 1; i <= footprint.taps; ++i) {
        Sums tap = bilinear(level, place_in(level, at + gpuext_tap_offset(footprint, i).xy));
        mean = toward(mean, tap, i == 1 ? 1.0 : 1.0 / float(i));
    }
    return mean;
}

Sums footprint_mean(Spot spot, out bool single) {
    gpuext_Footprint footprint = gpuext_footprint(spot.ddx, spot.ddy, vec2(1.0), anisotropy);
#ifdef PERIOD
    // The phase filter takes over where nothing shrinks, and it has one tap.
    if (length(footprint.axis) <= 1.0 + 1.0 / 64.0) footprint = gpuext_Footprint(1, 0.0, vec3(0.0));
#endif
    float depth = footprint.lambda < 1e-5 ? 0.0 : min(footprint.lambda, float(last_level));  // log2(1) may not be 0
    single = footprint.taps == 1 && footprint.lambda < 1e-5;
    Sums mean = NOTHING;
    for (int coarser = 0; coarser <= int(fract(depth) > 0.0); ++coarser) {
        mean = toward(mean, line_mean(level_at(int(depth) + coarser), spot.at, footprint), coarser == 0 ? 1.0 : fract(depth));
    }
    return mean;
}

#else

Sums footprint_mean(Spot spot, out bool single) {
    single = true;
    return bilinear(level_at(0), spot.at);
}

#endif

// The four samples themselves. Each is in one tile, so these add up across tiles as sums do.
vec4 corners(gpuext_TexelPair i, gpuext_TexelPair j) {
    Level level = level_at(0);
    return vec4(
        texel_of(level, ivec2(i.first, j.first)).w, texel_of(level, ivec2(i.second, j.first)).w,
        texel_of(level, ivec2(i.first, j.second)).w, texel_of(level, ivec2(i.second, j.second)).w);
}

vec4 phase_of_row(vec2 values, gpuext_TexelPair i, int row) {
    vec4 first = phase_state_of(min(i.first, row) < 0 ? mark(OUTSIDE) : values.x);
    vec4 second = phase_state_of(min(i.second, row) < 0 ? mark(OUTSIDE) : values.y);
    return phase_state_between(first, second, i.weight);
}

vec4 plain_result(vec4 inside, float outside) {
#ifdef BYTES
    return rounded(inside + outside * fill / 255.0);
#else
    if (outside > (fill_blends ? 1.0 : 0.5 + 2.0 * TIE_SLACK) - TIE_SLACK) return vec4(mark(OUTSIDE));
    return rounded(outside == 0.0 ? inside : fill_blends ? inside + outside * fill : inside / (1.0 - outside));
#endif
}

vec4 shade(ivec2 at) {
    Spot spot = spot_of(at);
    if (!spot.exists) spot = Spot(false, vec2(0.0), vec2(0.0), vec2(0.0));
    spot.at = vec2(gpuext_bounded(spot.at.x, FAR), gpuext_bounded(spot.at.y, FAR));
#ifdef NEAREST
    spot.at = floor(spot.at + 0.5);
#endif
    bool single;
    Sums sums = footprint_mean(spot, single);

#ifdef MOMENTS
    gpuext_TexelPair i = texels_around(spot.at.x, level_places[0].x, WRAP.x);
    gpuext_TexelPair j = texels_around(spot.at.y, level_places[0].y, WRAP.y);
#if defined(PERIOD) && !defined(WEIGHTED)
    bool from_corners = single;
#else
    bool from_corners = single && spot.at == floor(spot.at);  // a sample's weight cancels, but not exactly
#endif
    sums.inside = from_corners ? corners(i, j) : sums.inside;
#endif

#ifdef ADDS
    sums.inside += texelFetch(earlier_sums, at, 0);
#endif

#ifndef LAST
    return sums.inside;
#elif defined(MOMENTS)
    vec4 upper = phase_of_row(sums.inside.xy, i, j.first), lower = phase_of_row(sums.inside.zw, i, j.second);
    float result = from_corners ? phase_of(phase_state_between(upper, lower, j.weight)) : mean_of(vec4(sums.inside.xyz, sums.outside));
    return vec4(spot.exists ? result : mark(OUTSIDE));
#else
    return spot.exists ? plain_result(sums.inside, sums.outside) : plain_result(vec4(0.0), 1.0);
#endif
}

#include "gpuext/passes/entry.glsl"
