// The mean over a pixel's whole footprint: a grid of bilinear lookups, at most a texel apart, in one mip level.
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

// `scale` takes derivatives to texels of level 0. The level is the finest in which the footprint is at most 4
// texels across, twice `anisotropy` long, and that or 16 in area. Where nothing shrinks there is one tap, in level 0.
gpuext_AreaGrid gpuext_area_grid(vec2 ddx, vec2 ddy, vec2 scale, int anisotropy) {
    const float across = 4.0;
    float along = max(across, float(2 * clamp(anisotropy, 1, GPUEXT_MAX_ANISOTROPY)));
    vec3 limits = vec3(across, along, sqrt(max(along, across * across))) + GPUEXT_AREA_SLACK;

    ddx = gpuext_bounded_derivative(vec3(ddx, 0.0)).xy;
    ddy = gpuext_bounded_derivative(vec3(ddy, 0.0)).xy;
    vec2 sides = vec2(length(ddx * scale), length(ddy * scale));
    vec3 excess = vec3(min(sides.x, sides.y), max(sides.x, sides.y), sqrt(sides.x * sides.y)) / limits;
    float worst = max(excess.x, max(excess.y, excess.z));
    float level = worst > 1.0 ? ceil(log2(worst)) : 0.0;
    sides *= exp2(-level);

    vec2 taps = clamp(ceil(sides - GPUEXT_AREA_SLACK), 1.0, along);
    // A side's second tap parts from the first gradually, so that no line shows where shrinking starts.
    vec2 spacing = clamp(4.0 * (sides - 1.0), vec2(0.0), 1.0 / taps);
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
