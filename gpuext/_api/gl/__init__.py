"""The GL-style objects, and the GLSL library."""
