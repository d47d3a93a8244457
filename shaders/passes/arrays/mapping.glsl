// Where an output pixel comes from: by a matrix, or with MAPS by a point for each pixel.
#include "gpuext/passes/fetch.glsl"
#include "gpuext/passes/arrays/values.glsl"

// In samples of the source, whose centres are whole numbers.
struct Spot {
    bool exists;
    vec2 at, ddx, ddy;
};

#ifdef MAPS

uniform sampler2D points;  // with a rim of one pixel; what is not finite is MISSING

vec2 point_at(vec2 at) {
    return fetch(points, at + 1.0).xy;
}

// The central difference, unless one side is missing or far longer: that is a seam in the map, and no stretch.
vec2 derivative(vec2 at, vec2 stride) {
    vec2 before = point_at(at - stride), here = point_at(at), after = point_at(at + stride);
    vec2 behind = here - before, ahead = after - here;
    if (!is_value(before.x)) return is_value(after.x) ? ahead : stride;
    if (!is_value(after.x) || dot(ahead, ahead) > 4.0 * dot(behind, behind)) return behind;
    return dot(behind, behind) > 4.0 * dot(ahead, ahead) ? ahead : 0.5 * (behind + ahead);
}

Spot spot_of(vec2 at) {
    return Spot(is_value(point_at(at).x), point_at(at), derivative(at, vec2(1.0, 0.0)), derivative(at, vec2(0.0, 1.0)));
}

#else

FLAT mat3 matrix;  // from output to source, with w positive in front of the camera

Spot spot_of(vec2 at) {
    vec3 point = matrix * vec3(at, 1.0);
    float nearness = point.z == 1.0 ? 1.0 : 1.0 / max(point.z, 1e-12);  // division may be inexact even by 1
    vec2 centre = point.xy * nearness;
    vec2 ddx = (matrix[0].xy - centre * matrix[0].z) * nearness;
    vec2 ddy = (matrix[1].xy - centre * matrix[1].z) * nearness;
    return Spot(point.z > 0.0, centre, ddx, ddy);
}

#endif
