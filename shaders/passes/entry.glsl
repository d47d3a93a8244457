// The entry point of every pass, which includes this last and defines `shade(ivec2 at)`: the texel at `at`.
// A pass may write FLAT for `uniform` before a number, vector or matrix, one to a line (see cover.vert).
#ifdef COMPUTE

layout(local_size_x = 32, local_size_y = 4) in;
layout(TARGET_FORMAT, binding = 0) writeonly uniform TARGET_IMAGE pass_target;
uniform ivec4 pass_part;  // x, y, width and height of what this dispatch shades

void main() {
    ivec2 within = ivec2(gl_GlobalInvocationID.xy);
    ivec2 at = pass_part.xy + within;
    if (all(lessThan(within, pass_part.zw))) imageStore(pass_target, at, shade(at));
}

#else

out TARGET_TEXEL pass_target;

void main() {
    pass_target = shade(ivec2(gl_FragCoord.xy));
}

#endif
