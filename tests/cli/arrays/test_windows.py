"""The array writers, under Windows' rule that a file in use can be neither renamed nor deleted."""

import numpy as np
import pytest
import tifffile

from gpuext._cli.arrays import array_plot
from tests.backends import ALL_BACKENDS
from tests.windows_files import windows_files  # noqa: F401


@pytest.fixture(autouse=True)
def files(windows_files):  # noqa: F811
    tifffile.imwrite("a.tif", np.full((4, 4), 7, np.uint8))
    return windows_files


@pytest.mark.parametrize("backend", ALL_BACKENDS)
@pytest.mark.parametrize("name", ["b.npy", "b.tif", "b.png"])
@pytest.mark.parametrize("work", ["resize --scale 0.5", "warp --matrix 1,0.1,0,0,1,0"])
def test_the_result_is_let_go_before_it_is_renamed(run, files, tmp_path, work, name, backend):
    (tmp_path / name).write_bytes(b"old")
    run(f"{work} a.tif {name} --overwrite --plot p.png --backend {backend}")
    assert {path.name for path in tmp_path.iterdir()} == {"a.tif", name, "p.png"}
    assert len(files) >= 2 and (tmp_path / name).read_bytes() != b"old"


@pytest.mark.parametrize("name", ["b.npy", "b.tif"])
def test_a_refused_or_interrupted_result_is_removed(run, monkeypatch, tmp_path, name):
    def interrupt(*_):
        raise KeyboardInterrupt

    assert "singular" in run(f"warp a.tif {name} --matrix 1,2,0,2,4,0", status=1)
    monkeypatch.setattr(array_plot, "write_plot", interrupt)
    run(f"resize a.tif {name} --scale 2 --plot p.png", status=130)
    assert [path.name for path in tmp_path.iterdir()] == ["a.tif"]
