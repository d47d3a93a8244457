// Catmull-Rom over the 4x4 samples around a place. Comes after footprint.glsl.

// Four taps along an axis. At a whole place they are all that sample, so a gap beside it is not met.
struct Line {
    vec4 texels, weights, inside;
};

Line line_at(float at, float size, int border) {
    float second = floor(at), t = at - second;
    Line line;
    line.weights = vec4(((1.0 - 0.5 * t) * t - 0.5) * t, (1.5 * t - 2.5) * t * t + 1.0, ((2.0 - 1.5 * t) * t + 0.5) * t, (0.5 * t - 0.5) * t * t);
    for (int n = 0; n < 4; ++n) {
        Pair pair = pair_at(second + (t > 0.0 ? float(n - 1) : 0.0), size, 0.0, border);
        line.texels[n] = pair.first;
        line.inside[n] = pair.inside;
    }
    return line;
}

// What a texel outside counts as.
vec4 outside_texel() {
#if defined(MOMENTS)
    return vec4(fill_weight * vec2(fill.x, 1.0), 1.0, 0.0);
#elif defined(BYTES)
    return fill / 255.0;
#else
    return fill;
#endif
}

#if defined(PERIOD) && !defined(WEIGHTED)
#define UNWRAPS

float short_way(float from, float to) {
    float step = to - from;
    return abs(step) * per_span > 0.5 ? step - sign(step) * span : step;
}

// Unwraps from neighbour to neighbour, so that steps of up to half a period are followed.
float phase_along(vec4 phases, vec4 weights) {
    float third = short_way(phases.y, phases.z);
    vec3 departures = vec3(short_way(phases.y, phases.x), third, third + short_way(phases.z, phases.w));
    return wrapped(phases.y + dot(weights.xzw, departures));
}

#endif

// False beside a gap, and where weights would make it ring. With UNWRAPS the sum's last component is the angle.
bool cubic_sum(vec2 at, out vec4 sum) {
    Level level = samples_in(held_window);
    Line x = line_at(at.x, source_size.x, BORDERS.x), y = line_at(at.y, source_size.y, BORDERS.y);
    vec4 origin = origin_for(level, vec2(x.texels.y, y.texels.y)), phases = vec4(0.0);
    float valid = 1.0, gain = 0.0;
    sum = vec4(0.0);
    for (int j = 0; j < 4; ++j) {
        vec4 row = vec4(0.0);
        for (int i = 0; i < 4; ++i) {
            vec4 texel = texel_of(level, vec2(x.texels[i], y.texels[j]));
            texel = x.inside[i] * y.inside[j] > 0.0 ? texel : outside_texel();
#ifdef MOMENTS
            row[i] = texel.z > 0.0 ? wrapped(texel.w) : 0.0;
            valid = min(valid, texel.z);
            texel.w = 0.0;
#endif
            float weight = x.weights[i] * y.weights[j];
            sum += weight * (texel - origin);
            gain += abs(weight) * texel.y;
        }
#ifdef UNWRAPS
        phases[j] = phase_along(row, x.weights);
#endif
    }
    sum += origin;
#if defined(UNWRAPS)
    float angle = phase_along(phases, y.weights);
    sum = vec4(moments_of(angle, 1.0).xyz, angle);
#elif defined(WEIGHTED) && !defined(PERIOD)
    if (gain > MOST_GAIN * sum.y) return false;
#endif
    float inside = dot(x.inside, vec4(1.0)) * dot(y.inside, vec4(1.0));
    return valid > 0.0 && inside > (fill_blends ? 0.0 : 15.0);
}
