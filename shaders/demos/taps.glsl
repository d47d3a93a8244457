// For transform feedback: one pixel's footprint, and as vertex i the place of its tap i. All in texels.

#include "gpuext/area.glsl"
#include "gpuext/demos/ground.glsl"

uniform vec2 pixel;
uniform bool by_area;

out vec2 centre;
out vec4 sides;
out vec2 count_and_lambda;
out vec2 offset;

void main() {
    Hit hit = hit_ground(pixel);
    vec2 size = ground_size();
    centre = fract(hit.st) * size;
    sides = vec4(hit.ddx * size, hit.ddy * size);
    if (by_area) {
        gpuext_AreaGrid grid = gpuext_area_grid(hit.ddx, hit.ddy, size, anisotropy);
        count_and_lambda = vec2(grid.taps.x * grid.taps.y, grid.level);
        offset = size * gpuext_area_offset(grid, ivec2(gl_VertexID % grid.taps.x, gl_VertexID / grid.taps.x));
    } else {
        gpuext_Footprint footprint = gpuext_footprint(hit.ddx, hit.ddy, size, anisotropy);
        count_and_lambda = vec2(footprint.taps, footprint.lambda);
        offset = size * gpuext_tap_offset(footprint, gl_VertexID + 1).st;
    }
}
