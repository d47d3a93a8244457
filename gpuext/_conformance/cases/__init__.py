"""Every case: a module for each extension, the parts of GL 1.2.1 that they stand on, video, and arrays."""

from gpuext._conformance.cases import (
    arrays,
    gl_pixels,
    gl_textures,
    oml_resample,
    oml_subsample,
    sgix_resample,
    sgix_texture_mipmap_anisotropic,
    sgix_texture_phase,
    video,
)

ALL_CASES = [
    *oml_subsample.cases,
    *oml_resample.cases,
    *sgix_resample.cases,
    *sgix_texture_phase.cases,
    *sgix_texture_mipmap_anisotropic.cases,
    *gl_pixels.cases,
    *gl_textures.cases,
    *video.cases,
    *arrays.cases,
]
