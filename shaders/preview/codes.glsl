// A frame's code values, as VideoFrame.decode(channels="ycbcra") leaves them in a texture.

uniform sampler2D codes;
uniform float texture_full_scale;  // 255 or 65535
uniform float code_count;          // 2 to the power of the depth

vec4 fetch_codes(ivec2 pixel) {
    return floor(texelFetch(codes, pixel, 0) * texture_full_scale + 0.5);
}
