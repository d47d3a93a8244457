"""Numbered files, named as frame_%04d.png."""

import re
from dataclasses import dataclass
from pathlib import Path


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

    @property
    def ffmpeg_pattern(self) -> str:
        before, after = (text.replace("%", "%%") for text in (str(self.folder / f"{self.before}_")[:-1], self.after))
        return f"{before}%0{self.digits}d{after}"


def numbered_files(name: str) -> NumberedFiles | None:
    path = Path(name)
    match = re.fullmatch(r"(.*?)%0?([1-9]?)d(.*)", path.name)
    return NumberedFiles(path.parent, match[1], int(match[2] or 1), match[3]) if match else None
