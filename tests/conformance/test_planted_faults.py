"""Shows that the cases can fail: each fault is planted in a shader, and the extension's own cases must catch it."""

import pytest

from gpuext._backends.gpu.includes import library
from gpuext._conformance.runner import Run, select_cases

SUBSAMPLE, RESAMPLE, SGIX = "OML_subsample/", "OML_resample/", "SGIX_resample/"
PHASE, ANISOTROPIC = "SGIX_texture_phase/", "SGIX_texture_mipmap_anisotropic/"
TRANSFER, WINDOW, CODES = "passes/transfer.glsl", "passes/window.glsl", "passes/codes.glsl"

# fmt: off
FAULTS = {
    "Cb and Cr swapped": (SUBSAMPLE, WINDOW, "vec2 own = EVEN(pair).rb;", "vec2 own = EVEN(pair).br;"),
    "a skip inside a word ignored": (RESAMPLE, TRANSFER, "first_pair + pair == span.x ? even", "first_pair + pair == 0 ? even"),
    "skipped fields overwritten": (SUBSAMPLE, TRANSFER, "(first_pair + pair < span.x || first_pair + pair > span.y)", "(first_pair + pair > span.y)"),
    "10-bit fields in v210's order": (SUBSAMPLE, WINDOW, "texels[texel][word] >> shift &", "texels[texel][word] >> (count == 10 ? 22 - shift : shift) &"),
    "decimation from the odd pixel": (SUBSAMPLE, "chroma.glsl", "GPUEXT_DECIMATE) return even", "GPUEXT_DECIMATE) return odd"),
    "the last pixel averaged with what follows": (RESAMPLE, WINDOW, "pair > span.y) copy_chroma", "pair > span.y + 1) copy_chroma"),
    "the printed last pixel": (RESAMPLE, WINDOW, "if (PRINTED && odd &&", "if (MODE == GPUEXT_AVERAGE && odd &&"),
    "truncation for rounding": (RESAMPLE, CODES, "int code = int(value + 0.5)", "int code = int(value)"),
    "halves rounded to even": (RESAMPLE, CODES, "int code = int(value + 0.5)", "int code = int(roundEven(value))"),
    "a box for the 1, 2, 1 filter": (RESAMPLE, "chroma.glsl", "0.25 * before + 0.5 * even + 0.25 * odd", "0.5 * even + 0.5 * odd"),
    "zero fill on the even pixel": (SGIX, "chroma.glsl", "odd ? vec2(0.0) : own", "odd ? own : vec2(0.0)"),
    "no number taken for NaN": ("video/colour/nan", CODES, "(bits & 0x7FFFFFFFu) > 0x7F800000u", "false"),
    "only positive NaN known": ("video/colour/nan", CODES, "(bits & 0x7FFFFFFFu) >", "int(bits) > 0 && bits >"),
    "rows taken from the other field": ("video/chroma/", WINDOW, "(in_field << shift) + field,", "(in_field << shift),"),
    "the first row's weights on every row": ("video/chroma/", WINDOW, "OF_ROW(weights_by_row, row)", "weights_by_row.x"),
    "an odd width's last pair left incomplete": ("video/chroma/odd", TRANSFER, "== span.z ? even", "== -1 ? even"),
    "long sums rounded in float32": ("video/chroma/sums", WINDOW, "return Pixel(value, whole);", "return Pixel(value, uvec4(value) * uint(FILTER_SCALE) + uvec4(fract(value) * FILTER_SCALE));"),
    "the most negative code below -1": ("GL_pixels/", CODES, "-source_full_scale[channel]);", "-1e30);"),
    ">= at the half turn": (PHASE, "phase.glsl", "greaterThan(abs(del)", "greaterThanEqual(abs(del)"),
    "wrapping one way only": (PHASE, "phase.glsl", "greaterThan(abs(del),", "greaterThan(del,"),
    "a result of 1": (PHASE, "phase.glsl", "mix(turn, vec4(0.0),", "mix(turn, vec4(1.0),"),
    "A for B": (PHASE, "detail/filter_level.glsl", "slip ? i.weight : j.weight", "i.weight"),
    "B for the weight along r": (PHASE + "3D/seeded", "detail/filter_level.glsl", "k.second), k.weight)", "k.second), j.weight)"),
    "no half-texel shift": (PHASE, "wrap.glsl", "(s, size, wrap) - 0.5;", "(s, size, wrap);"),
    "8-bit weights": (PHASE + "*seeded", "wrap.glsl", "u - floor(u));", "floor(256.0 * fract(u) + 0.5) / 256.0);"),
    "CLAMP as CLAMP_TO_EDGE": (PHASE, "wrap.glsl", "return wrap == GPUEXT_CLAMP_TO_EDGE ?", "return wrap != GPUEXT_CLAMP_TO_BORDER ?"),
    "taps at i/N": (ANISOTROPIC, "anisotropic.glsl", "int gaps = footprint.taps + 1;", "int gaps = footprint.taps;"),
    "floor for ceil": (ANISOTROPIC, "anisotropic.glsl", "ceil(pmax / pmin - 1e-4)", "floor(pmax / pmin + 1e-4)"),
    "no slack in the ratio": (ANISOTROPIC, "anisotropic.glsl", "pmin - 1e-4)", "pmin)"),
    "lambda from Pmin": (ANISOTROPIC, "anisotropic.glsl", "max(pmax / float(taps), 1e-30)", "max(pmin, 1e-30)"),
    "lambda off by 1/256": (ANISOTROPIC + "*seeded", "anisotropic.glsl", "1e-30)),", "1e-30)) + 0.004,"),
    "taps along the shorter axis": (ANISOTROPIC, "anisotropic.glsl", "px > py ? ddx : ddy", "px < py ? ddx : ddy"),
    "bias on the offsets": (ANISOTROPIC, "detail/sample_levels.glsl", "at + gpuext_tap_offset(footprint, i)", "at + state.bias_scale * gpuext_tap_offset(footprint, i)"),
    "the nearest level rounded down": ("GL_textures/", "detail/sample_levels.glsl", "ceil(depth + 0.5) - 1.0", "floor(depth)"),
    "an odd side's last texel dropped": ("GL_textures/mipmaps", "passes/shrink.glsl", "size / 2 : index + 1;", "size / 2 + index + 1 : 0;"),
}
# fmt: on


@pytest.mark.parametrize("fault", FAULTS)
def test_fault_is_caught(fault, monkeypatch):
    pattern, file, right, wrong = FAULTS[fault]
    source = library()[f"gpuext/{file}"]
    assert source.count(right) == 1, "the shader has changed: plant this fault anew"
    monkeypatch.setitem(library(), f"gpuext/{file}", source.replace(right, wrong))

    run = Run(select_cases(pattern, quick=False), ["fragment"], "corrected", seed=0, device=None)
    failure = next((result for result in run.perform() if result.status == "failed"), None)
    assert failure is not None
    assert failure.comparison is not None, f"wrong pixels should show it, not {failure.message}"
