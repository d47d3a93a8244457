"""`python window_spy.py REPORT (-m MODULE | SCRIPT) ARGUMENTS` runs a program, and reports what its panels hold.

After each frame is on the screen, REPORT is JSON: the count of frames, the text drawn, and where each widget is.
"""

import json
import runpy
import sys
from pathlib import Path

import glfw
from slimgui import imgui

TEXT = "text text_colored text_disabled text_wrapped separator_text set_tooltip"
WIDGETS = """button small_button invisible_button checkbox radio_button selectable combo begin_combo collapsing_header
slider_int slider_float drag_int drag_float input_int input_int2 input_float input_text"""

report = Path(sys.argv[1])
state = {"frames": 0, "text": [], "widgets": {}}


def watch(owner, name, note):
    original = getattr(owner, name)

    def watched(*arguments, **keywords):
        result = original(*arguments, **keywords)
        note(*arguments)
        return result

    setattr(owner, name, watched)


def note_text(*arguments):
    state["text"] += [argument for argument in arguments if isinstance(argument, str)]


def note_widget(label, *_):
    state["widgets"][label] = [*imgui.get_item_rect_min(), *imgui.get_item_rect_max()]


def write_report(*_):
    state["frames"] += 1
    report.with_suffix(".new").write_text(json.dumps(state))
    report.with_suffix(".new").replace(report)
    state.update(text=[], widgets={})


for name in TEXT.split():
    watch(imgui, name, note_text)
for name in WIDGETS.split():
    watch(imgui, name, note_widget)
watch(imgui.DrawList, "add_text", note_text)
watch(glfw, "swap_buffers", write_report)

if sys.argv[2] == "-m":
    sys.argv = sys.argv[3:]
    runpy.run_module(sys.argv[0], run_name="__main__")
else:
    sys.argv = sys.argv[2:]
    runpy.run_path(sys.argv[0], run_name="__main__")
