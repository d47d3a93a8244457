// Where an output pixel comes from: by a matrix, or with MAPS by a point for each pixel.
#include "gpuext/passes/arrays/values.glsl"

// In samples of the source, whose centres are whole numbers.
struct Spot {
    bool exists;
    vec2 at, ddx, ddy;
};

#ifdef MAPS

uniform sampler2D points;  // with a rim of one pixel; what is not finite is MISSING

vec2 point_at(ivec2 at) {
    return texelFetch(points, at + 1, 0).xy;
}

// The central difference, unless one side is missing or far longer: that is a seam in the map, and no stretch.
vec2 derivative(ivec2 at, ivec2 step) {
    vec2 before = point_at(at - step), here = point_at(at), after = point_at(at + step);
    vec2 behind = here - before, ahead = after - here;
    if (!is_value(before.x)) return is_value(after.x) ? ahead : vec2(step);
    if (!is_value(after.x) || dot(ahead, ahead) > 4.0 * dot(behind, behind)) return behind;
    return dot(behind, behind) > 4.0 * dot(ahead, ahead) ? ahead : 0.5 * (behind + ahead);
}

Spot spot_of(ivec2 at) {
    return Spot(is_value(point_at(at).x), point_at(at), derivative(at, ivec2(1, 0)), derivative(at, ivec2(0, 1)));
}

#else

uniform mat3 matrix;  // from output to source, with w positive in front of the camera

Spot spot_of(ivec2 at) {
    vec3 point = matrix * vec3(at, 1.0);
    float nearness = point.z == 1.0 ? 1.0 : 1.0 / max(point.z, 1e-12);  // division may be inexact even by 1
    vec2 centre = point.xy * nearness;
    vec2 ddx = (matrix[0].xy - centre * matrix[0].z) * nearness;
    vec2 ddy = (matrix[1].xy - centre * matrix[1].z) * nearness;
    return Spot(point.z > 0.0, centre, ddx, ddy);
}

#endif
