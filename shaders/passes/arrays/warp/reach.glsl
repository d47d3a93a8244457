// For each block of a tile of maps, with the row and the column after it: the longest step between neighbouring
// points, or with BOUNDS the least and the greatest point. The host defines WIDTH and HEIGHT, those of a block.
#include "gpuext/passes/arrays/warp/maps.glsl"

const float FAR = 16777216.0;

// Four neighbours along a row.
struct Four {
    vec4 x, y;
    vec4 exist;  // 1 or 0. Where not, x and y are 0
};

Four four_of(mat2x4 points) {
    uvec4 x = floatBitsToUint(points[0]), y = floatBitsToUint(points[1]);
    uvec4 exist = uvec4(lessThan(max(x & MISSING, y & MISSING), uvec4(MISSING)));
    return Four(uintBitsToFloat(x & -exist), uintBitsToFloat(y & -exist), vec4(exist));
}

// Squared. One that overflows is as good as FAR.
vec4 steps_between(Four first, Four second) {
    vec4 x = second.x - first.x, y = second.y - first.y;
    return min(x * x + y * y, FAR * FAR) * first.exist * second.exist;
}

float greatest(vec4 four) {
    return max(max(four.x, four.y), max(four.z, four.w));
}

float greatest_existing(vec4 four, vec4 exist) {
    return greatest(mix(vec4(-FAR), four, bvec4(exist)));
}

vec4 shade(ivec2 block) {
    const int FOURS = WIDTH / 4;
    vec2 corner = vec2(block * ivec2(WIDTH, HEIGHT));
    vec4 ends = vec4(-FAR), longest = vec4(0.0);
    Four above[FOURS + 1];
    for (int i = 0; i <= FOURS; ++i) above[i] = Four(vec4(0.0), vec4(0.0), vec4(0.0));
    for (int j = 0; j <= HEIGHT; ++j) {
        for (int i = 0; i <= FOURS; ++i) {
            Four here = four_of(four_points_at(corner + vec2(4 * i, j)));
            if (i == FOURS) here = Four(here.x.xxxx, here.y.xxxx, here.exist.xxxx);
            Four left = above[max(i - 1, 0)];  // of this row by now
            if (i == 0) left = Four(here.x.xxxx, here.y.xxxx, here.exist.xxxx);
            Four before = Four(vec4(left.x.w, here.x.xyz), vec4(left.y.w, here.y.xyz), vec4(left.exist.w, here.exist.xyz));
            longest = max(longest, max(steps_between(before, here), steps_between(above[i], here)));
            ends = max(ends, vec4(
                greatest_existing(-here.x, here.exist), greatest_existing(-here.y, here.exist),
                greatest_existing(here.x, here.exist), greatest_existing(here.y, here.exist)));
            above[i] = here;
        }
    }
#ifdef BOUNDS
    return min(ends, FAR) * vec4(-1.0, -1.0, 1.0, 1.0);
#else
    return vec4(sqrt(greatest(longest)));
#endif
}

#include "gpuext/passes/entry.glsl"
