"""`convert` opens only the files that it is given, and destroys none."""

from pathlib import Path

import pytest

from gpuext._media.output_file import written_aside
from gpuext._media.video import references
from tests.cli.video.tools import ffmpeg
from tests.windows_files import windows_files  # noqa: F401

REFERRING = {
    "script.mov": "ffconcat version 1.0\nfile a.ts\n",
    "script.jpg": "ffconcat version 1.0\nfile a.ts\n",
    "list.m3u8": "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\na.ts\n#EXT-X-ENDLIST\n",
    "list.mpd": '<?xml version="1.0"?>\n<MPD profiles="urn:mpeg:dash:profile:isoff-on-demand:2011"></MPD>',
    "subtitles.idx": "# VobSub index file, v7 (do not modify this line!)\n",
}


@pytest.fixture
def named_clip(convert):
    ffmpeg("-f lavfi -i testsrc=s=64x48:d=0.2 a.ts")
    return Path("a.ts").read_bytes()


@pytest.mark.parametrize("name", REFERRING)
def test_a_format_that_names_other_files_is_refused(convert, named_clip, name):
    Path(name).write_text(REFERRING[name])
    assert "refers to other files or addresses" in convert(f"{name} a.ts --type y4m --overwrite", 1)
    assert Path("a.ts").read_bytes() == named_clip


@pytest.mark.parametrize("name", ["script.mov", "list.m3u8"])
def test_ffmpeg_refuses_one_whose_signature_we_do_not_know(convert, named_clip, monkeypatch, name):
    monkeypatch.setattr(references, "_SIGNATURES", {})
    Path(name).write_text(REFERRING[name])
    assert "refers to other files or addresses" in convert(f"{name} b.y4m", 1)


def test_a_script_on_standard_input_is_refused(command, named_clip):
    said = command("convert", "-", "b.y4m", input=REFERRING["script.mov"].encode(), status=1).stderr
    assert "standard input is an ffconcat script that refers to other files" in said


def test_a_percent_in_a_name_is_no_pattern(convert, info):
    ffmpeg("-f lavfi -i testsrc=s=64x48:d=0.2 f%d.tga")
    ffmpeg("-f lavfi -i testsrc=s=32x16:d=0.04 one.tga")
    Path("one.tga").rename("f%d.tga")
    assert info("f%d.tga")["size"] == "32x16"


@pytest.mark.parametrize("name", ["loop.y4m", "loop.y4m/a.y4m", "loop.y4m/%d.png"])
def test_a_loop_of_links_as_output(convert, y4m, name):
    y4m()
    Path("loop.y4m").symlink_to("loop.y4m")
    (line,) = convert(f"in.y4m {name} --overwrite", 1).splitlines()
    assert "is a loop of symbolic links" in line
    assert Path("loop.y4m").is_symlink()


def test_an_open_file_by_its_number_is_appended_to(tmp_path):
    (tmp_path / "log").write_bytes(b"old")
    with (tmp_path / "log").open("ab") as file, written_aside(Path(f"/dev/fd/{file.fileno()}")) as aside:
        aside.write_bytes(b"new")
    assert (tmp_path / "log").read_bytes() == b"oldnew"


@pytest.mark.parametrize("output", ["a.uyvy", "a.y4m", "a.mov", "a.mkv", "a.mkv --codec v210", "a.png", "a.tiff"])
def test_no_writer_renames_or_deletes_a_file_in_use(convert, y4m, windows_files, output):  # noqa: F811
    y4m()
    name = output.split()[0]
    Path(name).write_bytes(b"old")
    convert(f"in.y4m {output} --overwrite")
    assert any(".partial" in path for path in windows_files)
    written = Path(name).read_bytes()
    assert len(written) > 1000
    if name not in ("a.png", "a.tiff"):
        Path("in.y4m").write_bytes(Path("in.y4m").read_bytes() + b"not a frame\n")
        assert "frame 3 does not begin" in convert(f"in.y4m {output} --overwrite", 1)
    assert {path.name for path in Path().iterdir()} == {"in.y4m", name}
    assert Path(name).read_bytes() == written


def test_the_simulation_of_windows_catches_a_file_left_open(tmp_path, windows_files):  # noqa: F811
    with pytest.raises(PermissionError), written_aside(tmp_path / "a") as aside:
        file = aside.open("wb")
    file.close()
