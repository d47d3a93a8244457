#version 330 core
// One triangle that covers the viewport.
//
// It hands on what the pass declares as FLAT, which the host lists in FLAT_VALUES. llvmpipe reads a fragment
// shader's uniforms lane by lane, at a tenth of a short pass's time; a flat input it reads once.
#ifndef FLAT_VALUES
#define FLAT_VALUES(F)
#endif

#define DECLARE(type, name, source) uniform type source; flat out type name;
#define HAND_ON(type, name, source) name = source;

FLAT_VALUES(DECLARE)

void main() {
    FLAT_VALUES(HAND_ON)
    gl_Position = vec4(gl_VertexID == 1 ? 3.0 : -1.0, gl_VertexID == 2 ? 3.0 : -1.0, 0.0, 1.0);
}
