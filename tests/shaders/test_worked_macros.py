"""The architecture page's worked transfer is what that call compiles."""

import re
from pathlib import Path

import numpy as np

import gpuext
from gpuext._backends.gpu.device import Device


def test_the_architecture_page_shows_a_transfers_true_macros(contexts, monkeypatch):
    page = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text("utf-8")
    block = page.split("## One transfer's macros")[1].split("```")[1]
    lines = re.sub(r"//.*|\\\n", "", block)
    shown = {name: " ".join(body.split()) for name, body in re.findall(r"#define (\S+) (.*)", lines)}

    passes = []
    monkeypatch.setattr(Device, "run", lambda self, source, *_: passes.append(source))
    gpuext.decode(bytes(4), "uyvy", (2, 1), channels="rgba", dtype=np.uint16, ctx=contexts("fragment"))
    (source,) = passes
    assert len(shown) == 10
    assert shown == {name: body for name, body in source.defines if name in shown}
