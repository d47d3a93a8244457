// What one tile of a volume knows of an output voxel. Slices lie one under another, in the source and the output.
// The host defines one of NEAREST, LINEAR and AREA.
#include "gpuext/area.glsl"
#include "gpuext/passes/fetch.glsl"
#include "gpuext/passes/arrays/warp/borders.glsl"
#include "gpuext/passes/arrays/warp/means.glsl"

uniform sampler2D atlas;

FLAT mat4 matrix;  // from output to source, with w positive in front of the camera
FLAT float output_height;
FLAT vec3 source_size;
FLAT vec3 owned_first;
FLAT vec3 owned_last;
FLAT vec3 held_first;  // with the halo, which may go round past the volume's ends
FLAT vec3 held_last;

// With PARTIAL, what is not from `first` to `last` counts as zero.
vec4 voxel_at(vec3 at, vec3 first, vec3 last) {
#ifdef PARTIAL
    at += source_size * (vec3(lessThan(at, first)) - vec3(greaterThan(at, last)));
    vec3 held = clamp(at, first, last), place = held - held_first;
    vec4 voxel = fetch(atlas, vec2(place.x, place.y + place.z * (held_last.y - held_first.y + 1.0)));
    return held == at ? voxel : vec4(0.0);
#else
    return fetch(atlas, vec2(at.x, at.y + at.z * source_size.y));
#endif
}

struct Cell {
    vec3 first, second, weight;
    float inside;
};

Cell cell_at(vec3 at) {
    Pair x = pair_at(at.x, source_size.x, 0.0, BORDERS.x);
    Pair y = pair_at(at.y, source_size.y, 0.0, BORDERS.y);
    Pair z = pair_at(at.z, source_size.z, 0.0, BORDERS.z);
    return Cell(
        vec3(x.first, y.first, z.first), vec3(x.second, y.second, z.second), vec3(x.weight, y.weight, z.weight),
        x.inside * y.inside * z.inside);
}

mat4 corners_of(Cell cell, float z, vec3 first, vec3 last) {
    return mat4(
        voxel_at(vec3(cell.first.xy, z), first, last), voxel_at(vec3(cell.second.x, cell.first.y, z), first, last),
        voxel_at(vec3(cell.first.x, cell.second.y, z), first, last), voxel_at(vec3(cell.second.xy, z), first, last));
}

Mean trilinear(Cell cell, vec4 origin) {
    vec2 x = vec2(1.0 - cell.weight.x, cell.weight.x);
    vec4 weights = vec4(x * (1.0 - cell.weight.y), x * cell.weight.y) * cell.inside;
    mat4 origins = mat4(origin, origin, origin, origin);
    vec4 front = (corners_of(cell, cell.first.z, owned_first, owned_last) - origins) * weights;
    vec4 back = (corners_of(cell, cell.second.z, owned_first, owned_last) - origins) * weights;
    return Mean(front + cell.weight.z * (back - front), 1.0 - cell.inside);
}

// A grid of trilinear lookups, at most a sample apart unless that would take too many.
Mean footprint_mean(vec3 at, mat3 sides, out bool single) {
    vec3 taps = vec3(1.0);
#ifdef AREA
    for (int n = 0; n < 3; ++n) sides[n] = gpuext_bounded_derivative(sides[n]);
    vec3 lengths = vec3(length(sides[0]), length(sides[1]), length(sides[2]));
    taps = clamp(ceil(lengths - GPUEXT_AREA_SLACK), 1.0, 64.0);
    taps = taps.x * taps.y * taps.z > 4096.0 ? min(taps, 16.0) : taps;
    vec3 spacing = clamp(4.0 * (lengths - 1.0), vec3(0.0), 1.0 / taps);
    mat3 steps = mat3(sides[0] * spacing.x, sides[1] * spacing.y, sides[2] * spacing.z);
    at -= steps * (0.5 * (taps - 1.0));
#endif
    single = taps == vec3(1.0);

    // Summing departures from one voxel keeps a constant exact, and the digits of data with an offset.
    Cell cell = cell_at(at);
    vec4 origin = voxel_at(cell.first, owned_first, owned_last);
#if defined(MOMENTS)
    origin = vec4(0.0);
#endif

#if defined(NEAREST)
    Mean sum = Mean(vec4(0.0), 1.0 - cell.inside);
#elif defined(LINEAR)
    Mean sum = trilinear(cell, origin);
#else
    Mean sum = Mean(vec4(0.0), 0.0);
    vec3 tap = vec3(0.0);
    do {
        Mean next = trilinear(cell_at(at + steps * tap), origin);
        sum = Mean(sum.inside + next.inside, sum.outside + next.outside);
        tap.x += 1.0;
        tap = tap.x < taps.x ? tap : vec3(0.0, tap.y + 1.0, tap.z);
        tap = tap.y < taps.y ? tap : vec3(0.0, 0.0, tap.z + 1.0);
    } while (tap.z < taps.z);
#endif
    return mean_over(sum, taps.x * taps.y * taps.z, origin);
}

Outcome outcome_at(vec2 pixel) {
    float slice = floor((pixel.y + 0.5) / output_height);
    vec4 point = matrix * vec4(pixel.x, pixel.y - slice * output_height, slice, 1.0);
    bool exists = point.w > 0.0;
    float nearness = !exists ? 0.0 : point.w == 1.0 ? 1.0 : 1.0 / max(point.w, 1e-12);  // may be inexact even by 1
    vec3 at = clamp(point.xyz * nearness, -FAR, FAR);
    mat3 sides = (mat3(matrix) - outerProduct(at, vec3(matrix[0].w, matrix[1].w, matrix[2].w))) * nearness;
#ifdef NEAREST
    at = floor(at + 0.5);
#endif

    bool single;
    Outcome outcome = Outcome(footprint_mean(at, sides, single), false, false, vec4(0.0));
#ifdef MOMENTS
    Cell cell = cell_at(at);
    vec4 front = transpose(corners_of(cell, cell.first.z, held_first, held_last))[3];
    vec4 back = transpose(corners_of(cell, cell.second.z, held_first, held_last))[3];
    vec4 state = phase_state_between(
        phase_state_among(front, cell.weight.x, cell.weight.y), phase_state_among(back, cell.weight.x, cell.weight.y),
        cell.weight.z);
    vec3 nearest = cell_at(floor(at + 0.5)).first;
    outcome.alone = single && takes_samples(at == floor(at));
    outcome.owned = clamp(nearest, owned_first, owned_last) == nearest;
    outcome.result = phase_result(state, cell.inside);
#endif
    if (!exists) return Outcome(Mean(vec4(0.0), 1.0), false, false, vec4(0.0));
    return outcome;
}

#include "gpuext/passes/arrays/warp/results.glsl"
