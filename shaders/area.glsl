// The mean over a pixel's whole footprint: a grid of bilinear lookups, about a texel apart, in one mip level.
// This goes past SGIX_texture_mipmap_anisotropic, whose taps lie on a line and span only part of it.
#ifndef GPUEXT_AREA_GLSL
#define GPUEXT_AREA_GLSL

#include "gpuext/anisotropic.glsl"

// Not public. A side this far past a whole number of texels is noise in float32 coordinates.
const float GPUEXT_AREA_SLACK = 1.0 / 64.0;

struct gpuext_AreaGrid {
    ivec2 taps;  // along ddx and along ddy
    int level;   // which may be past the last
    mat2 steps;  // from one tap to the next, in the units of the derivatives
};

// Not public. Thins a grid to at most `most` taps, about as far apart along one side as along the other.
vec2 gpuext_area_thinned(vec2 taps, vec2 sides, float most) {
    bool tall = sides.y > sides.x + GPUEXT_AREA_SLACK;
    vec2 by_length = tall ? taps.yx : taps, lengths = tall ? sides.yx : sides;
    float across = clamp(floor(sqrt(most * lengths.y / max(lengths.x, 1.0)) + GPUEXT_AREA_SLACK), 1.0, by_length.y);
    by_length = vec2(min(by_length.x, floor((most + 0.5) / across)), across);
    return taps.x * taps.y <= most ? taps : tall ? by_length.yx : by_length;
}

// `scale` takes derivatives to texels of level 0. There are at most twice `anisotropy` taps, or 16. The level is
// the finest in which the footprint is at most 6 texels wide, twice `anisotropy` long, and 2 in area for each tap.
// Where nothing shrinks there is one tap, in level 0.
gpuext_AreaGrid gpuext_area_grid(vec2 ddx, vec2 ddy, vec2 scale, int anisotropy) {
    const float widest = 6.0;
    float along = float(2 * clamp(anisotropy, 1, GPUEXT_MAX_ANISOTROPY)), most = max(along, 16.0);
    vec3 limits = vec3(widest, max(along, widest), sqrt(2.0 * most)) + GPUEXT_AREA_SLACK;

    ddx = gpuext_bounded_derivative(vec3(ddx, 0.0)).xy;
    ddy = gpuext_bounded_derivative(vec3(ddy, 0.0)).xy;
    vec2 a = ddx * scale, b = ddy * scale;
    vec2 sides = max(vec2(length(a), length(b)), 1e-6);
    // A sheared footprint is narrower than its shorter side.
    float longest = max(sides.x, sides.y), area = abs(a.x * b.y - a.y * b.x);
    vec3 excess = vec3(area / longest, longest, sqrt(area)) / limits;
    float worst = max(excess.x, max(excess.y, excess.z));
    float level = worst > 1.0 ? ceil(log2(worst)) : 0.0, texel = exp2(-level);

    // From 0 for sides along the axes to 1. It fades in, so that no line shows where shrinking starts.
    float slant = clamp(8.0 * (abs(a.x * a.y) + abs(b.x * b.y)) / dot(sides, sides) - GPUEXT_AREA_SLACK, 0.0, 1.0);
    slant *= clamp(8.0 * (longest - 1.0 - GPUEXT_AREA_SLACK), 0.0, 1.0);

    sides *= texel;
    vec2 taps = max(ceil(sides - GPUEXT_AREA_SLACK), slant > 0.0 && level == 0.0 ? 2.0 : 1.0);
    taps = gpuext_area_thinned(taps, sides, most);
    // Evenly spaced taps give a block's exact mean. Slanted ones meet no block, so they are given the variance of
    // the footprint, less the blur that the level adds: 3 (1 - 4^-level) twelfths of a square texel.
    vec2 even = clamp(4.0 * (sides - 1.0), vec2(0.0), 1.0 / taps);
    float blur = level > 0.0 ? 3.0 * (1.0 - texel * texel) : 0.0;
    vec2 matched = sqrt(max(1.0 - blur / (sides * sides), 0.0) / max(taps * taps - 1.0, 1.0));
    vec2 spacing = mix(even, matched, slant);
    return gpuext_AreaGrid(ivec2(taps), int(level), mat2(ddx * spacing.x, ddy * spacing.y));
}

// Where a tap, counted from (0, 0), lies from the pixel's centre.
vec2 gpuext_area_offset(gpuext_AreaGrid grid, ivec2 tap) {
    return grid.steps * (vec2(tap) - 0.5 * vec2(grid.taps - 1));
}

// On a mipmapped sampler of your own, with linear filters. Its wrap modes apply; leave its anisotropy at 1.
vec4 gpuext_area_grad(sampler2D image, vec2 st, vec2 ddx, vec2 ddy, int anisotropy) {
    gpuext_AreaGrid grid = gpuext_area_grid(ddx, ddy, vec2(textureSize(image, 0)), anisotropy);
    vec4 sum = vec4(0.0);
    for (int j = 0; j < grid.taps.y; ++j) {
        for (int i = 0; i < grid.taps.x; ++i) {
            sum += textureLod(image, st + gpuext_area_offset(grid, ivec2(i, j)), float(grid.level));
        }
    }
    return sum / float(grid.taps.x * grid.taps.y);
}

// Fragment shaders only. A macro, because other stages reject any function that mentions dFdx.
#define gpuext_area(image, st, anisotropy) gpuext_area_grad(image, st, dFdx(st), dFdy(st), anisotropy)

#endif
