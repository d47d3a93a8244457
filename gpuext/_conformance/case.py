"""What a case is, and how a module of `cases` lists its own."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from gpuext._conformance.trial import Trial

Check = Callable[[Trial], None]


@dataclass(frozen=True)
class Case:
    extension: str
    section: str
    title: str
    check: Check
    against_cpu: bool = False
    """The expected values are the CPU path's, not worked ones, so the case proves nothing about that path."""
    quick: bool = False
    pictured: bool = False
    """The report shows its last comparison even when it passes."""

    @property
    def name(self) -> str:
        return f"{self.extension}/{self.section}/{self.title}"


class Cases(list[Case]):
    """The cases of one extension. As a decorator, adds a function under its own name."""

    def __init__(self, extension: str) -> None:
        self._extension = extension

    def add(self, section: str, title: str, check: Callable[..., None], *arguments: Any, **flags: bool) -> None:
        """`check` takes the arguments, and then the trial."""
        self.append(Case(self._extension, section, title, partial(check, *arguments), **flags))

    def __call__(self, section: str, **flags: bool) -> Callable[[Check], Check]:
        def register(check: Check) -> Check:
            self.add(section, check.__name__, check, **flags)
            return check

        return register
