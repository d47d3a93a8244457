"""Options that several subcommands share."""

import argparse
import re

from gpuext._descriptions.choices import BACKENDS
from gpuext._descriptions.errors import Error


class UsageError(Error):
    """The command line is wrong: exit status 2."""


def sides(text: str) -> tuple[int, ...]:
    """WIDTH[xHEIGHT[xDEPTH]]."""
    if not re.fullmatch(r"0*[1-9]\d{0,17}([xX]0*[1-9]\d{0,17}){0,2}", text):
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 1920x1080")
    return tuple(map(int, text.lower().split("x")))


def width_and_height(text: str) -> tuple[int, ...]:
    if len(size := sides(text)) != 2:
        raise argparse.ArgumentTypeError(f"{text!r} is not a size such as 1920x1080")
    return size


def whole_number(text: str, least: int = 0) -> int:
    if not re.fullmatch(r"\d{1,18}", text) or int(text) < least:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from {least} up")
    return int(text)


def positive_number(text: str) -> int:
    return whole_number(text, least=1)


def add_backend(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--backend", choices=BACKENDS, default="auto", help="where the work is done (default: auto)")


def add_overwrite(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--overwrite", action="store_true", help="replace output files that exist")
