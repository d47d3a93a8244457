// The decoded picture at any zoom. Each screen pixel is a weighted mean of TAPS picture pixels, whose weights
// fall in a straight line to 0 at `reach`.
//
// The host defines TAPS, as a constant where it is small, so that the loops unroll; and ALPHA.

uniform sampler2D picture;
uniform ivec2 last_pixel;
uniform vec2 origin;   // the point of the picture at the rectangle's top left
uniform vec2 spacing;  // picture pixels to a screen pixel
uniform vec2 reach;
uniform ivec2 taps;
uniform int field;  // the parity of the rows to show, or -1 for all
uniform float checker_side;

in vec2 pixel;

out vec4 colour;

// A field's line stands for its own row and the one below, which keeps the two fields in their true places.
int shown_row(int row) {
    row = clamp(row, max(field, 0), last_pixel.y);
    return row - (field < 0 ? 0 : (row ^ field) & 1);
}

void main() {
    vec2 at = origin + pixel * spacing;
    vec2 first = floor(at + 0.5 - 0.5 * vec2(TAPS));
    vec2 apart = first + 0.5 - at;

    vec4 sum = vec4(0.0);
    float total = 0.0;
    for (int j = 0; j < TAPS.y; ++j) {
        int y = shown_row(int(first.y) + j);
        vec4 row_sum = vec4(0.0);
        float row_total = 0.0;
        for (int i = 0; i < TAPS.x; ++i) {
            vec4 texel = texelFetch(picture, ivec2(clamp(int(first.x) + i, 0, last_pixel.x), y), 0);
            float share = max(reach.x - abs(apart.x + float(i)), 0.0);
            row_sum += share * (ALPHA ? vec4(texel.rgb * texel.a, texel.a) : texel);
            row_total += share;
        }
        float share = max(reach.y - abs(apart.y + float(j)), 0.0);
        sum += share * row_sum;
        total += share * row_total;
    }
    vec4 mean = sum * (1.0 / total);

    if (ALPHA) {
        ivec2 square = ivec2(gl_FragCoord.xy / checker_side);
        mean.rgb += (1.0 - mean.a) * (((square.x ^ square.y) & 1) == 0 ? 0.4 : 0.6);
    }
    colour = vec4(mean.rgb, 1.0);
}
