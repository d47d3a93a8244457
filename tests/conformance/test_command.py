import json
import re
import shlex
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

from gpuext._backends.gpu.includes import library
from gpuext._cli.main import main
from gpuext._conformance import report, summaries
from gpuext._conformance.cases import ALL_CASES
from gpuext._conformance.runner import Run, select_cases

ONE_CASE = "OML_resample/3.6.4/figure_3_11_averages_24_24"
SOFTPIPE = {"GALLIUM_DRIVER": "softpipe"}


@pytest.fixture
def truncating(monkeypatch):
    name = "gpuext/passes/codes.glsl"
    monkeypatch.setitem(library(), name, library()[name].replace("code = int(value + 0.5)", "code = int(value)"))


@pytest.mark.slow
@pytest.mark.parametrize("driver", ["llvmpipe", "softpipe", "zink"])
def test_quick_run_passes_on(driver, command, tmp_path):
    env = {"GALLIUM_DRIVER": driver, "LIBGL_ALWAYS_SOFTWARE": "1", "XDG_RUNTIME_DIR": str(tmp_path)}
    result = command("conform", "--quick", "--json", env=env)
    outcome = json.loads(result.stdout)
    assert outcome["renderer"].startswith(driver)
    assert "Mesa" in outcome["version"] and outcome["vendor"]
    statuses = {(entry["backend"], entry["status"]) for entry in outcome["results"]}
    assert statuses == {("fragment", "passed"), ("compute", "unsupported" if driver == "softpipe" else "passed")}
    assert {entry["name"].split("/")[0] for entry in outcome["results"]} == {case.extension for case in ALL_CASES}
    assert "fragment SGIX_texture_phase" in result.stderr


def test_nothing_supported_is_no_pass(command, tmp_path):
    result = command("conform", "-k", ONE_CASE, "--backend", "compute", "--junit", "a.xml", env=SOFTPIPE, status=1)
    assert b"needs OpenGL 4.3" in result.stdout and b"FAIL: 1 unsupported" in result.stdout
    assert ElementTree.parse(tmp_path / "a.xml").find(".//testcase/skipped") is not None


def test_without_gl_it_fails_whatever_auto_means(command, no_gl):
    result = command("conform", "--quick", env=no_gl | {"GPUEXT_BACKEND": "cpu"}, status=1)
    assert "no usable OpenGL" in result.stderr and not result.stdout


def test_a_back_end_without_gl_is_reported_without_a_driver():
    run = Run(select_cases(ONE_CASE, False), ["cpu"], "corrected", 0, None)
    assert [result.status for result in run.perform()] == ["passed"] and run.driver == {}
    assert summaries.as_text(run).startswith("No GL driver") and "conformance: cpu" in report.as_html(run)


def test_wrong_usage(command):
    assert "invalid choice" in command("conform", "--backend", "cpu", status=2).stderr
    assert "no case matches" in command("conform", "-k", "nonesuch", status=2).stderr
    assert "another device" in command("conform", "--device", "15", status=1).stderr


def test_a_loop_of_links_is_no_folder_for_the_report(capsys, tmp_path):
    (tmp_path / "loop").symlink_to("loop")
    assert main(["conform", "-k", ONE_CASE, "--report", str(tmp_path / "loop")]) == 1
    assert "a broken link" in capsys.readouterr().err


def test_list_and_patterns(capsys):
    assert main(["conform", "--list", "-k", "oml_RESAMPLE/*figure_3_11"]) == 0
    assert capsys.readouterr().out.split() == [ONE_CASE, ONE_CASE.replace("24_24", "244_244")]


def test_a_failure_names_its_pixel_and_repeats(truncating, capsys, tmp_path):
    junit = tmp_path / "results.xml"
    assert main(["conform", "-k", "figure_3_11", "--backend", "fragment", "--seed", "7", "--junit", str(junit)]) == 1
    text = capsys.readouterr().out
    assert "pixel (1) is (15, 2, 75, 255), expected (16, 2, 76, 255)" in text
    assert ElementTree.parse(junit).find("testsuite").get("failures") == "2"

    repeat = shlex.split(re.search("repeat: (.*)", text)[1])
    assert repeat[-2:] == ["--seed", "7"]
    assert main(repeat[1:]) == 1
    assert "FAIL: 1 failed" in capsys.readouterr().out


def test_a_seed_fixes_a_case_whatever_runs_before_it(truncating):
    def message(pattern, seed):
        run = Run(select_cases(pattern, False), ["fragment"], "corrected", seed, None)
        return [result.message for result in run.perform() if result.case.name.endswith("24_24_UNSIGNED_SHORT")]

    alone = "OML_resample/3.6.4/seeded_unpack_average_24_24_UNSIGNED_SHORT"
    assert message(alone, 1) == message("unpack_average_24_24_*SHORT", 1) != message(alone, 2)


def test_an_existing_report_is_kept(command, tmp_path):
    command("conform", "-k", "zone_plate", "--report", "out")
    page = (tmp_path / "out/index.html").read_text()
    assert page.count("data:image/png") == 3
    assert "--overwrite" in command("conform", "-k", ONE_CASE, "--report", "out", status=1).stderr
    assert (tmp_path / "out/index.html").read_text() == page


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_driver_strings_stay_text(truncating):
    run = Run(select_cases(ONE_CASE, False), ["fragment"], "corrected", 0, None)
    list(run.perform())
    markup = '</title><script>"a" & $b</script>'
    run.driver = dict.fromkeys(run.driver, markup + "\x01")

    page = Page(report.as_html(run))
    assert "script" not in page.tags and page.text.count(markup) == 4
    assert len(page.links) == 3 and all(link.startswith("data:image/png") for link in page.links)
    assert ElementTree.fromstring(summaries.as_junit(run)).find(".//property").get("value") == markup + "?"
