"""A matrix file, however it was saved."""

import argparse
import json

import cv2
import numpy as np
import pandas as pd
import pytest

from gpuext._cli.arrays.matrix_argument import matrix

MATRIX = np.array([[0.8, -0.6, 200.5], [0.6, 0.8, -100], [0.001, 0, 1]])
CSV = "0.8,-0.6,200.5\n0.6,0.8,-100\n0.001,0,1\n"

TEXTS = {
    "byte-order mark": CSV.encode("utf-8-sig"),
    "UTF-16": CSV.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": CSV.encode("utf-16-be"),
    "comments": ("# caméra 2, in 2024\n" + CSV.replace("\n", " % row\n")).encode("cp1252"),
    "a title and a header": f"Camera 2\n\nx,y,w\n{CSV}\n,,\n".encode(),
    "quoted cells": b'"0.8","-0.6","200.5"\n"0.6","0.8","-100"\n"0.001","0","1"',
    "trailing commas": CSV.replace("\n", ",\n").encode(),
    "decimal commas": f"sep=;\n{CSV.replace(',', ';').replace('.', ',')}".encode(),
    "tabs and a typeset minus": CSV.replace(",", "\t").replace("-", "\N{MINUS SIGN}").encode(),
    "MATLAB": b"H = [0.8 -0.6 200.5; 0.6 0.8 -100; 1e-3 0 1];",
    "R": b'"","V1","V2","V3"\n"1",0.8,-0.6,200.5\n"2",0.6,0.8,-100\n"3",0.001,0,1\n',
    "print": str(MATRIX).encode(),
    "repr": repr(MATRIX.astype(np.float32)).encode(),
    "JSON": json.dumps(MATRIX.tolist()).encode(),
    "indented JSON": json.dumps({"H": MATRIX.tolist()}, indent=2).encode(),
    "pandas": pd.DataFrame(MATRIX).to_csv().encode(),
    "pandas with no index": pd.DataFrame(MATRIX).to_csv(index=False).encode(),
    "one line": CSV.replace("\n", " ").encode(),
}


@pytest.mark.parametrize("way", TEXTS)
def test_every_ordinary_way_of_saving_one(tmp_path, way):
    (tmp_path / "m.txt").write_bytes(TEXTS[way])
    assert matrix(str(tmp_path / "m.txt")) == MATRIX.tolist()


@pytest.mark.parametrize("suffix", ["yml", "xml", "json"])
def test_opencvs_storage(tmp_path, suffix):
    storage = cv2.FileStorage(name := str(tmp_path / f"m.{suffix}"), cv2.FILE_STORAGE_WRITE)
    storage.write("H", MATRIX)
    storage.release()
    assert matrix(name) == MATRIX.tolist()


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("0,1,2\n1,0,0\n0,0,1", [[0, 1, 2], [1, 0, 0], [0, 0, 1]]),
        ("0,1,2\n1.0,0.0,5.0\n0.0,1.0,0.0", [[1, 0, 5], [0, 1, 0]]),
        ("1,0,0;0,1,0", [[1, 0, 0], [0, 1, 0]]),
        ("1 0 0 5\n0 1 0 6\n0 0 1 7", [[1, 0, 0, 5], [0, 1, 0, 6], [0, 0, 1, 7]]),
    ],
)
def test_look_alikes(tmp_path, text, rows):
    (tmp_path / "m.txt").write_text(text)
    assert matrix(str(tmp_path / "m.txt")) == rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CSV.replace("0.8", "n/a", 1), "'n/a' is not a number"),
        (CSV.replace("0.8", "#DIV/0!", 1), "'#DIV/0!' is not a number"),
        (CSV.replace("0.8", "", 1), "an empty cell"),
        ("1,,0\n,1,0\n0,,1", "an empty cell"),
        ("1 0\n0 1\n5 5", "it is 3x2"),
        ("1 0 0\n0 1", "unequal length"),
        ("about 1,0,0\n0,1,0\n0,0,1", "'about' is not a number"),
        ("NA,NA,NA\n0,1,0\n0,0,1", "'NA' is not a number"),
        ("1,0,0\n0,1,0\n#REF!,#REF!,#REF!", "'#REF!' is not a number"),
        ("", "no numbers"),
        ("1 " * 50000, "too long"),
    ],
    ids=lambda value: value[:12],
)
def test_nothing_is_guessed(tmp_path, text, message):
    (tmp_path / "m.txt").write_text(text)
    with pytest.raises(argparse.ArgumentTypeError, match=message):
        matrix(str(tmp_path / "m.txt"))
