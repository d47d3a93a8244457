// Which texels lie around a place along one axis. The host defines BORDERS, an ivec3 of these.
#ifndef GPUEXT_WARP_BORDERS_GLSL
#define GPUEXT_WARP_BORDERS_GLSL

const int EDGE = 0, CONSTANT = 1, REPEAT = 2, REFLECT = 3, MIRROR = 4;

// Past a constant border the texels are the edge's, with less of the lookup inside.
struct Pair {
    float first, second;
    float weight;  // of the second
    float inside;
};

float folded(float at, float low, float high) {
    float lap = max(2.0 * (high - low), 1e-3), along = at - low;
    along -= lap * floor(along / lap);
    return low + abs(min(along, lap - along));
}

// `inset` is where level 0's first sample lies in this level. A whole place gives its own texel as the first.
Pair pair_at(float at, float size, float inset, int border) {
    float last = size - 1.0;
    if (border == REPEAT) {
        at = clamp(at - size * floor((at + 0.5) / size), -1.0, last + 0.75);
        float first = floor(at);
        return Pair(first < 0.0 ? last : first, first == last ? 0.0 : first + 1.0, at - first, 1.0);
    }
    if (border == REFLECT) at = folded(at, -0.5, last + 0.5);
    if (border == MIRROR) at = folded(at, inset, last - inset);
    float held = clamp(at, 0.0, last), first = floor(held);
    return Pair(first, min(first + 1.0, last), held - first, border == CONSTANT ? max(1.0 - abs(at - held), 0.0) : 1.0);
}

#endif
