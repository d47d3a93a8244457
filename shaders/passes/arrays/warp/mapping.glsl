// Where an output pixel comes from: by a matrix, which may be AFFINE, or by MAPS.
#include "gpuext/passes/arrays/warp/means.glsl"

// In samples of the source, whose centres are whole numbers.
struct Spot {
    bool exists;
    vec2 at, ddx, ddy;
};

#ifdef MAPS

#include "gpuext/passes/arrays/warp/maps.glsl"

FLAT vec2 map_origin;  // where the first pixel lies in the tile of maps

// The central difference, unless one side is missing or far longer: that is a seam in the map, and no stretch.
// Past the maps' edge the second step from it is repeated, in case the first crosses a seam.
vec2 derivative(vec2 at, vec2 here, vec2 stride) {
    float index = dot(at, stride), last = dot(map_size, stride) - 1.0;
    bool starts = index == 0.0, ends = index == last;
    vec2 before = point_at(at + stride * (starts ? 2.0 : -1.0)), after = point_at(at + stride * (ends ? -2.0 : 1.0));
    bool has_before = is_point(before) && (!starts || (last > 1.0 && is_point(after)));
    bool has_after = is_point(after) && (!ends || (last > 1.0 && is_point(before)));
    vec2 behind = starts ? before - after : here - before, ahead = ends ? before - after : after - here;
    if (!has_before) return has_after ? ahead : stride;
    if (!has_after || dot(ahead, ahead) > 4.0 * dot(behind, behind)) return behind;
    return dot(behind, behind) > 4.0 * dot(ahead, ahead) ? ahead : 0.5 * (behind + ahead);
}

Spot unbounded_spot(vec2 at) {
    at = min(at + map_origin, map_size - 1.0);
    vec2 here = point_at(at);
    return Spot(is_point(here), here, derivative(at, here, vec2(1.0, 0.0)), derivative(at, here, vec2(0.0, 1.0)));
}

#else

FLAT mat3 matrix;  // from output to source, with w positive in front of the camera

Spot unbounded_spot(vec2 at) {
    vec3 point = matrix * vec3(at, 1.0);
#ifdef AFFINE
    return Spot(true, point.xy, matrix[0].xy, matrix[1].xy);
#else
    float nearness = point.z == 1.0 ? 1.0 : 1.0 / max(point.z, 1e-12);  // division may be inexact even by 1
    vec2 centre = point.xy * nearness;
    vec2 ddx = (matrix[0].xy - centre * matrix[0].z) * nearness;
    vec2 ddy = (matrix[1].xy - centre * matrix[1].z) * nearness;
    return Spot(point.z > 0.0, centre, ddx, ddy);
#endif
}

#endif

Spot spot_of(vec2 at) {
    Spot spot = unbounded_spot(at);
    if (!spot.exists) return Spot(false, vec2(0.0), vec2(0.0), vec2(0.0));
    spot.at = clamp(spot.at, -FAR, FAR);
#ifdef NEAREST
    spot.at = floor(spot.at + 0.5);
#endif
    return spot;
}
