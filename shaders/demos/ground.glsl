// Where a pixel's ray meets the plane, and how fast that place moves with the pixel.

uniform sampler2D ground;
uniform mat3 to_ground;  // from (x, y, 1) to (s, t, 1) times the ray's slope
uniform int anisotropy;

// The ground ends just short of the horizon. From there st runs on into the sky with no leap and about square
// footprints: llvmpipe's anisotropic filter takes them from neighbouring pixels, and a long one can stall it.
uniform float least_slope;

struct Hit {
    float dip;  // the ray's slope below the ground's far edge; negative in the sky
    vec2 st;
    vec2 ddx;
    vec2 ddy;
};

Hit hit_ground(vec2 pixel) {
    vec3 ray = to_ground * vec3(pixel, 1.0);
    float dip = ray.z - least_slope;
    if (dip <= 0.0) {
        float rows = -dip / to_ground[1].z;  // down to the edge, where a pixel is least_slope wide
        vec2 edge = (ray.xy + rows * to_ground[1].xy) / least_slope;
        return Hit(dip, edge - vec2(0.0, rows * least_slope), vec2(0.0), vec2(0.0));
    }
    vec2 st = ray.xy / ray.z;
    vec2 ddx = (to_ground[0].xy - st * to_ground[0].z) / ray.z;
    vec2 ddy = (to_ground[1].xy - st * to_ground[1].z) / ray.z;
    return Hit(dip, st, ddx, ddy);
}

vec2 ground_size() {
    return vec2(textureSize(ground, 0));
}
