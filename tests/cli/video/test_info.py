import re

from gpuext._descriptions.video.formats import FORMAT_NAMES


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
