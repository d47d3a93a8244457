"""Finds the public functions and classes with their arguments, and the command's parser."""

import argparse
import importlib
import importlib.util
import inspect
import re
import typing
from collections.abc import Iterator
from unittest import mock

MODULES = ("gpuext", "gpuext.viewer", "gpuext.dask", "gpuext.xarray")
_KEPT_METHODS = ("__enter__", "__exit__")


def _members(owner: type) -> Iterator[tuple[str, object]]:
    for name in dir(owner):
        home = next(base for base in owner.__mro__ if name in vars(base))
        if home.__module__.startswith("gpuext") and (not name.startswith("_") or name in _KEPT_METHODS):
            yield name, getattr(owner, name)


def public_objects() -> Iterator[tuple[str, object]]:
    """Every function, class and member of a class, by its full name."""
    for module in map(importlib.import_module, filter(importlib.util.find_spec, MODULES)):
        for name in module.__all__:
            value = getattr(module, name)
            if not inspect.ismodule(value):
                yield f"{module.__name__}.{name}", value
            if inspect.isclass(value):
                yield from ((f"{module.__name__}.{name}.{key}", member) for key, member in _members(value))


def parameters(value) -> list[inspect.Parameter]:
    """Those that a caller gives, with `**options: Unpack[SomeTypedDict]` spelt out.

    A class that only gpuext constructs, which shows in a private type among its arguments, has none.
    """
    if not inspect.isfunction(value) and not (inspect.isclass(value) and not issubclass(value, Exception)):
        return []
    found = []
    for parameter in inspect.signature(value).parameters.values():
        if parameter.name == "owner":
            return []
        if parameter.kind == parameter.VAR_KEYWORD and "Unpack" in str(parameter.annotation):
            annotation = parameter.annotation
            if isinstance(annotation, str):  # its Unpack may be imported for the type checker alone
                options = eval(re.search(r"\[(.*)\]", annotation)[1], vars(inspect.getmodule(value)))
            else:
                (options,) = typing.get_args(annotation)
            found += [inspect.Parameter(key, parameter.KEYWORD_ONLY, default=...) for key in options.__annotations__]
        elif parameter.name != "self":
            found.append(parameter)
    return found


def command_parser(*arguments) -> argparse.ArgumentParser:
    """The parser that the command builds for these arguments."""

    class Built(BaseException):
        pass

    def stop(parser, *_, **__):
        raise Built(parser)

    from gpuext._cli.main import main

    with mock.patch.object(argparse.ArgumentParser, "parse_known_args", stop), mock.patch("signal.signal"):
        try:
            main(list(arguments))
        except Built as built:
            return built.args[0]
    raise AssertionError("the command parsed nothing")
