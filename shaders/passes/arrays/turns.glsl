// Between angles, in turns, and directions. GLSL promises nothing of sin, cos and atan, so these are Taylor series:
// they need only the sums, products and quotients whose precision it does promise (GLSL 4.10, section 4.5.1).
#ifndef GPUEXT_ARRAYS_TURNS_GLSL
#define GPUEXT_ARRAYS_TURNS_GLSL

const float TURN = 6.283185307179586;

// The cosine and sine of 0 to 1 turns. Within an eighth of a turn of an axis, the series are good to 3e-8.
vec2 unit_at(float turns) {
    float quarters = floor(4.0 * turns + 0.5);
    float x = TURN * (turns - 0.25 * quarters), x2 = x * x;
    vec2 unit = vec2(
        1.0 + x2 * (-1.0 / 2.0 + x2 * (1.0 / 24.0 + x2 * (-1.0 / 720.0 + x2 * (1.0 / 40320.0)))),
        x + x * x2 * (-1.0 / 6.0 + x2 * (1.0 / 120.0 + x2 * (-1.0 / 5040.0 + x2 * (1.0 / 362880.0)))));
    unit = quarters == 1.0 || quarters == 3.0 ? vec2(-unit.y, unit.x) : unit;
    return quarters == 2.0 || quarters == 3.0 ? -unit : unit;
}

// From 0 to 1 turns, and 0 for no direction. Up to tan(22.5 degrees), the series is good to 2e-8.
float turns_of(vec2 direction) {
    vec2 size = abs(direction);
    float less = min(size.x, size.y), more = max(size.x, size.y);
    bool diagonal = less > 0.41421356 * more;
    float x = (diagonal ? less - more : less) / max(diagonal ? less + more : more, 1e-37), x2 = x * x;
    float tail = 1.0 / 9.0 + x2 * (-1.0 / 11.0 + x2 * (1.0 / 13.0 + x2 * (-1.0 / 15.0)));
    float angle = x + x * x2 * (-1.0 / 3.0 + x2 * (1.0 / 5.0 + x2 * (-1.0 / 7.0 + x2 * tail)));
    float turns = angle * (1.0 / TURN) + (diagonal ? 0.125 : 0.0);
    turns = size.y > size.x ? 0.25 - turns : turns;
    turns = direction.x < 0.0 ? 0.5 - turns : turns;
    return direction.y < 0.0 ? 1.0 - turns : turns;
}

#endif
