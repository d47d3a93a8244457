"""Stills in a row: named as frame_%04d.png or frame_####.png, by a glob, or by their folder."""

import glob
import itertools
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from gpuext._descriptions.errors import InputError
from gpuext._media.video.file_names import STILL_SUFFIXES

_NAMED_GAPS = 5


@dataclass(frozen=True)
class NumberedFiles:
    folder: Path
    before: str
    digits: int
    after: str

    def path(self, number: int) -> Path:
        return self.folder / f"{self.before}{number:0{self.digits}}{self.after}"

    def existing(self) -> dict[int, Path]:
        """In order."""
        pattern = re.compile(f"{re.escape(self.before)}([0-9]+){re.escape(self.after)}")
        paths = self.folder.iterdir() if self.folder.is_dir() else ()
        numbers = sorted(int(match[1]) for path in paths if (match := pattern.fullmatch(path.name)))
        return {number: self.path(number) for number in numbers if self.path(number).exists()}


def numbered_files(name: str) -> NumberedFiles | None:
    path = Path(name)
    if match := re.fullmatch(r"(.*?)%0?([1-9]?)d(.*)", path.name):
        return NumberedFiles(path.parent, match[1], int(match[2] or 1), match[3])
    # A lone # is as likely part of a name, as in "take #2.png", unless it stands where a number would.
    match = re.fullmatch(r"(.*?)(#{2,}|#(?=\.\w+$))([^#]*)", path.name)
    return NumberedFiles(path.parent, match[1], len(match[2]), match[3]) if match else None


class Stills(NamedTuple):
    paths: Sequence[Path]
    numbers: tuple[int, ...] | None
    """Those in the files' names, if the names differ in nothing else."""
    notes: tuple[str, ...]


def _spans(spans: Sequence[tuple[int, int]]) -> str:
    words = [str(first) if first == last else f"{first} to {last}" for first, last in spans[:_NAMED_GAPS]]
    return ", ".join(words) + (" and more" if len(spans) > _NAMED_GAPS else "")


def _missing(numbers: Iterable[int]) -> list[tuple[int, int]]:
    return [(one + 1, after - 1) for one, after in itertools.pairwise(numbers) if after > one + 1]


def _up_to_a_gap(name: str, files: NumberedFiles) -> Stills:
    if not (existing := files.existing()):
        raise InputError(f"{name}: there is no file with such a name, such as {files.path(0)}")
    gaps, notes = _missing(existing), []
    numbers = tuple(number for number in existing if not gaps or number < gaps[0][0])
    if left := list(existing)[len(numbers) :]:
        notes.append(
            f"there is no number {_spans(gaps[:1])}, so it ends at {numbers[-1]} and leaves out {len(left)} more "
            f"({_spans([(left[0], left[-1])])}); '{files.folder / f'{files.before}*{files.after}'}' takes them all"
        )
    return Stills([existing[number] for number in numbers], numbers, tuple(notes))


def _around_number(path: Path) -> tuple[tuple[Path, str, str], int | None]:
    """All of the name but its last number, and that number."""
    match = re.fullmatch(r"(.*?)([0-9]+)([^0-9]*)", path.stem)
    return (
        ((path.parent, f"{match[1]}*{match[3]}", path.suffix), int(match[2]))
        if match
        else ((path.parent, path.stem, path.suffix), None)
    )


def _in_natural_order(paths: Iterable[Path]) -> list[Path]:
    """2 comes before 10."""
    return sorted(paths, key=lambda p: [int(s) if n % 2 else s for n, s in enumerate(re.split("([0-9]+)", str(p)))])


def listed_stills(paths: Sequence[Path], notes: tuple[str, ...] = ()) -> Stills:
    """Every one is a frame, in this order."""
    rests, found = zip(*map(_around_number, paths), strict=True)
    numbers = tuple(number for number in found if number is not None)
    if len(set(rests)) > 1 or list(numbers) != sorted(set(numbers)) or len(numbers) < len(paths):
        return Stills(paths, None, notes)
    if gaps := _missing(numbers):
        notes = (*notes, f"there is no number {_spans(gaps)}; the other {len(paths)} follow one another")
    return Stills(paths, numbers, notes)


def _in_folder(folder: Path) -> Stills:
    paths = [p for p in folder.iterdir() if p.suffix.lower() in STILL_SUFFIXES and p.name[0] != "." and p.is_file()]
    if not paths:
        raise InputError(f"{folder} is a folder with no stills in it; name a file")
    groups = defaultdict(list)
    for path in _in_natural_order(paths):
        groups[_around_number(path)[0]].append(path)
    rows = {"".join(rest[1:]): group for rest, group in groups.items() if len(group) > 1}
    if len(rows) == 1:
        ((pattern, chosen),) = rows.items()
        others = _in_natural_order({*paths} - {*chosen})
        names = ", ".join(path.name for path in others[:_NAMED_GAPS]) + " and more" * (len(others) > _NAMED_GAPS)
        return listed_stills(chosen, (f"{pattern} is read, which leaves out {names}",) if others else ())
    if len(choices := list(rows) or sorted({f"*{path.suffix}" for path in paths})) > 1:
        names = " or ".join(f"'{folder / choice}'" for choice in choices[:_NAMED_GAPS])
        raise InputError(f"{folder} holds several sequences; name one, as {names}")
    return listed_stills(_in_natural_order(paths))


def find_stills(name: str) -> Stills | None:
    """None if the name is one file's."""
    path = Path(name)
    if name == "-" or path.exists():
        return _in_folder(path) if name != "-" and path.is_dir() else None
    if files := numbered_files(name):
        return _up_to_a_gap(name, files)
    if not re.search(r"[*?]|\[.+\]", path.name):
        return None
    folder = glob.escape(str(path.parent)) if path.parent.is_dir() else str(path.parent)
    matches = map(Path, glob.glob(str(Path(folder, path.name))))  # noqa: PTH207, since Path.glob finds hidden files
    if not (paths := _in_natural_order(match for match in matches if match.is_file())):
        raise InputError(f"{name}: there is no file with such a name")
    return listed_stills(paths)
