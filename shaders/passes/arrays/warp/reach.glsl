// For each block of a tile of maps, with the row and the column after it: the longest step between neighbouring
// points, or with BOUNDS the least and the greatest point. The host defines WIDTH and HEIGHT, those of a block.
#include "gpuext/passes/arrays/warp/maps.glsl"

const float FAR = 16777216.0;

// With whether it is a point.
vec3 held_point(vec2 at) {
    vec2 point = point_at(min(at, map_size - 1.0));
    return is_point(point) ? vec3(clamp(point, -1e18, 1e18), 1.0) : vec3(0.0);
}

float squared_step(vec3 first, vec3 second) {
    vec2 step = second.xy - first.xy;
    return dot(step, step) * first.z * second.z;
}

vec4 shade(ivec2 block) {
    vec2 corner = vec2(block * ivec2(WIDTH, HEIGHT));
    vec4 bounds = vec4(FAR, FAR, -FAR, -FAR);
    float longest = 0.0;
    vec3 above[WIDTH + 1];
    for (int i = 0; i <= WIDTH; ++i) above[i] = vec3(0.0);
    for (int j = 0; j <= HEIGHT; ++j) {
        vec3 before = vec3(0.0);
        for (int i = 0; i <= WIDTH; ++i) {
            vec3 here = held_point(corner + vec2(i, j));
            longest = max(longest, max(squared_step(before, here), squared_step(above[i], here)));
            bounds = here.z > 0.0 ? vec4(min(bounds.xy, here.xy), max(bounds.zw, here.xy)) : bounds;
            before = above[i] = here;
        }
    }
#ifdef BOUNDS
    return clamp(bounds, -FAR, FAR);
#else
    return vec4(min(sqrt(longest), FAR));
#endif
}

#include "gpuext/passes/entry.glsl"
