import re
import subprocess
import sys

import pytest

from gpuext._cli.machine import speed
from gpuext._descriptions.video.formats import FORMAT_NAMES
from tests.backends import ALL_BACKENDS


def rows(result):
    return dict(re.split(r"  +", line, maxsplit=1) for line in result.stdout.decode().splitlines())


def test_the_driver_and_the_back_ends(command, contexts):
    shown = rows(command("info"))
    assert shown["GL renderer"] == contexts("fragment").driver["renderer"]
    assert [shown[f"back end {name}"] for name in ("fragment", "compute", "cpu", "auto")] == [
        *["usable"] * 3,
        "fragment",
    ]


def test_a_driver_without_compute(command):
    shown = rows(command("info", env={"GALLIUM_DRIVER": "softpipe", "LIBGL_ALWAYS_SOFTWARE": "1"}))
    assert shown["back end fragment"] == "usable"
    assert re.match(r"not usable: .*4\.3", shown["back end compute"])


def test_no_gl(command, no_gl):
    result = command("info", env=no_gl)
    shown = rows(result)
    assert (shown["GL driver"], shown["back end auto"], result.stderr) == ("none", "cpu", "")
    assert re.match(r"not usable: .*install", shown["back end fragment"])


def test_formats_lists_every_name(command):
    assert set(FORMAT_NAMES) <= set(command("info", "--formats").stdout.decode().split())


def test_a_file_and_where_each_fact_came_from(command, tmp_path):
    (tmp_path / "cam_720p_29.97fps.v210").write_bytes(bytes(3456 * 720 * 2 + 1))
    result = command("info", "cam_720p_29.97fps.v210", "--range", "full")
    expected = {
        "format": "v210, 10-bit (from the name)",
        "size": "1280x720 (from the name)",
        "stride": "3456 bytes (assumed)",
        "frames": "2, 0.07 s",
        "rate": "29.970 fps = 30000/1001 (from the name)",
        "matrix": "bt709 (assumed)",
        "range": "full (given)",
    }
    assert expected.items() <= rows(result).items()
    assert "frame 2 is cut off" in result.stderr


def test_a_container_from_a_pipe(command):
    video = command("convert", "pattern", "-", "--type", "mkv", "--size", "64x32", "--frames", "2").stdout
    expected = {"type": "matroska, ffv1", "size": "64x32", "frames": "unknown", "matrix": "bt601 (tagged)"}
    assert expected.items() <= rows(command("info", "-", input=video)).items()


def test_wrong_usage(command):
    assert "--formats" in command("info", "--format", "uyvy", status=2).stderr
    assert "not both" in command("info", "pattern", "--formats", status=2).stderr
    assert "not both" in command("info", "pattern", "--speed", status=2).stderr


@pytest.mark.parametrize("chosen", ["", "cpu"])
def test_it_names_the_back_end_that_a_call_with_no_ctx_uses(command, environment, chosen):
    script = "from gpuext._api.default_context import owner_of; print(owner_of(None).use().name)"
    used = subprocess.check_output([sys.executable, "-c", script], env=environment | {"GPUEXT_BACKEND": chosen})
    backend, reason = rows(command("info", env={"GPUEXT_BACKEND": chosen}))["with no ctx"].split(": ", 1)
    assert backend == used.decode().strip()
    assert ("GPUEXT_BACKEND" in reason) == bool(chosen)


@pytest.mark.slow
def test_speed_times_every_job_on_every_back_end(in_process, monkeypatch):
    monkeypatch.setattr(speed, "SIZE", (64, 32))
    monkeypatch.setattr(speed, "_SECONDS_EACH", 0.001)
    heading, *lines = in_process("info --speed", 0).out.partition("\n\n")[2].splitlines()
    backends = heading[26:].split()[:-1]
    assert (sorted(backends), len(lines)) == (sorted(ALL_BACKENDS), 5)
    for *times, fastest in (line[26:].split() for line in lines):
        assert float(times[backends.index(fastest)]) == min(map(float, times))
