import pytest

from gpuext._backends import hardware

RENDERERS = {
    "llvmpipe (LLVM 15.0.6, 256 bits)": True,
    "zink (llvmpipe (LLVM 15.0.6, 256 bits))": True,
    "D3D12 (Microsoft Basic Render Driver)": True,
    "Apple Software Renderer": True,
    "GDI Generic": True,
    "NVIDIA GeForce RTX 3060/PCIe/SSE2": False,
    "AMD Radeon RX 6600 (navi23, LLVM 15.0.6, DRM 3.49)": False,
    "Apple M2": False,
}


def test_software_renderers_are_told_from_gpus():
    assert {name: hardware.is_software({"renderer": name}) for name in RENDERERS} == RENDERERS
    assert not hardware.is_software({})


@pytest.mark.parametrize(("node", "could"), [("null", False), ("dri", True), ("nvidiactl", True), ("dxg", True)])
def test_a_gpu_needs_a_device_node(node, could, tmp_path, monkeypatch):
    (tmp_path / node).touch()
    monkeypatch.setattr(hardware, "_DEVICES", tmp_path)
    assert hardware.could_have_hardware_gl() is could


def test_where_it_cannot_be_told_there_could_be_a_gpu(tmp_path, monkeypatch):
    monkeypatch.setattr(hardware, "_DEVICES", tmp_path / "missing")
    assert hardware.could_have_hardware_gl()
    monkeypatch.setattr(hardware, "_DEVICES", tmp_path)
    monkeypatch.setattr("sys.platform", "darwin")
    assert hardware.could_have_hardware_gl()
