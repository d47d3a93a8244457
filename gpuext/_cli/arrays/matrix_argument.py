"""`--matrix`: numbers, or a file of them as NumPy, pandas, MATLAB, R, OpenCV or a spreadsheet saves it."""

import argparse
import codecs
import os
import re
import unicodedata
from pathlib import Path

from gpuext._cli.arrays.array_options import number, numbers

Rows = list[list[str]]

_SHAPES = {6: (2, 3), 9: (3, 3), 12: (3, 4), 16: (4, 4)}
_WANTED = "a 2x3 or 3x3 matrix, or a 3x4 or 4x4 one for a volume"
_MOST_BYTES = 1 << 16
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OPENCV_DATA = r"\bdata\"?:\s*\[(.*?)\]|<data>(.*?)</data>"
_FAILED = r"#[A-Z/0]+[!?]?|(?i:n/?a|null|none)"
_COMMENTS = r"(#(?!N/A|[A-Z/0]+[!?])|%|//).*|^sep=.*"  # but not a spreadsheet's #REF! and the like
_SYNTAX = r",?\s*dtype=[\w.]+|^\s*\"?\w+\"?\s*(=|:(?=\s*\[))|[\w.]*(array|matrix|tensor)\("


def _text_of(data: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8-sig")
    except UnicodeDecodeError:
        text = data.decode("cp1252", "replace")
    text = unicodedata.normalize("NFKC", text).translate({0x2212: "-", 0x2013: "-", 0xFEFF: None, 0x1A: None})
    return "\n".join(text.splitlines())


def _is_number(cell: str) -> bool:
    try:
        number(cell)
    except argparse.ArgumentTypeError:
        return False
    return True


def _is_prose(row: list[str]) -> bool:
    """Not a row of the matrix whose every cell has failed."""
    return not any(_is_number(cell) or re.fullmatch(_FAILED, cell) for cell in row)


def _shape_of(rows: Rows) -> tuple[int, int] | None:
    return (len(rows), len(rows[0])) if len({len(row) for row in rows}) == 1 else None


def _is_heading(row: list[str], columns: int) -> bool:
    """Not a row of the matrix with a bad cell, which must not be passed over."""
    if _is_prose(row) or row == ["", *map(str, range(columns - 1))]:
        return True
    titled = bool(row[0]) and not _is_number(row[0]) and (len(row) != columns or not all(row))
    return titled and sum(map(_is_number, row)) < min(columns, 3)


def _table(lines: list[str], separator: str) -> Rows:
    """Without titles, headers, row labels and the empty columns at either side."""
    rows = [[cell.strip() for cell in re.split(separator, line.strip())] for line in lines]
    rows = [row for row in rows if any(row)]
    while rows and not any(row[0] for row in rows):
        rows = [row[1:] for row in rows]
    while rows and _is_prose(rows[-1]):
        rows = rows[:-1]
    labelled = False
    while len(rows) > 1 and _is_heading(rows[0], len(rows[-1])):
        labelled = not rows[0][0]  # as pandas and R head a column of row names
        rows = rows[1:]
    if labelled or not any(_is_number(row[0]) for row in rows):
        rows = [row[1:] for row in rows]
    rows = [row[: max((n + 1 for n, cell in enumerate(row) if cell), default=0)] for row in rows]
    if len(rows) > 2 and rows[0] == [str(n) for n in range(len(rows[1]))]:  # perhaps pandas's names for columns
        floats = all(re.search(r"[.e]", cell) for row in rows[1:] for cell in row)
        rows = rows[1:] if floats or _shape_of(rows) not in _SHAPES.values() else rows
    return rows


def _rows_in(text: str) -> Rows:
    if stored := re.findall(_OPENCV_DATA, text, re.DOTALL):
        if len(stored) > 1:
            raise ValueError(f"it holds {len(stored)} matrices; save the one in a file of its own")
        return [re.split(r"[\s,]+", "".join(stored[0]).strip())]
    text = re.sub(r"[\"'“”]", "", re.sub(f"{_COMMENTS}|{_SYNTAX}", "", text, flags=re.MULTILINE))
    lines = re.sub(r"[\[({]", " ", re.sub(r"[\])}]\s*[,;]?", "\n", text)).splitlines()
    with_points = [re.sub(r"(?<=\d),(?=\d)", ".", line) for line in lines]
    rows = _table(with_points, r"\s*[;|]\s*|\s+")
    if _shape_of(rows) in _SHAPES.values() and all(_is_number(cell) for row in rows for cell in row):
        return rows  # any commas are decimal
    return _table(lines, r"\s*[,;|]\s*|\s+")


def _entries_in_text(path: Path) -> list[float]:
    with path.open("rb") as file:
        data = file.read(_MOST_BYTES + 1)
    if len(data) > _MOST_BYTES:
        raise ValueError(f"it is too long to be {_WANTED}")
    rows = _rows_in(_text_of(data))
    if bad := [cell for row in rows for cell in row if not _is_number(cell)]:
        raise ValueError(f"{bad[0][:40]!r} is not a number" if bad[0] else "it has an empty cell")
    shape, count = _shape_of(rows), sum(map(len, rows))
    flat = count in _SHAPES and (len(rows) in (1, count))
    if not flat and shape not in _SHAPES.values():
        held = f"is {shape[0]}x{shape[1]}" if shape else "has rows of unequal length" if rows else "has no numbers"
        raise ValueError(f"it {held}; give {_WANTED}")
    return [number(cell) for row in rows for cell in row]


def _entries_in_npy(path: Path) -> list[float]:
    import numpy as np

    array = np.load(path, allow_pickle=False, mmap_mode="r")
    if not isinstance(array, np.ndarray) or array.shape not in _SHAPES.values() or array.dtype.kind not in "iuf":
        raise ValueError(f"it does not hold {_WANTED}")
    return list(map(float, array.flat))


def matrix(text: str) -> list[list[float]]:
    try:
        entries = numbers(text)
    except argparse.ArgumentTypeError:
        entries = []
    if len(entries) not in _SHAPES and os.path.exists(text):  # noqa: PTH110 (Path.exists raises for a long name)
        try:
            entries = (_entries_in_npy if text.lower().endswith(".npy") else _entries_in_text)(Path(text))
        except (ValueError, EOFError) as error:
            raise argparse.ArgumentTypeError(f"{text}: {error}") from None
    if len(entries) not in _SHAPES:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a file, nor 6 or 9 numbers, nor 12 or 16 for a volume")
    columns = _SHAPES[len(entries)][1]
    return [entries[n : n + columns] for n in range(0, len(entries), columns)]
