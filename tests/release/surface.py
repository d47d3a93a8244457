"""What a user's program can lean on, as plain data. `python -m tests.release.surface` prints released.json."""

import argparse
import inspect
import json
from collections.abc import Iterator

from tests.public_api import command_parser, parameters, public_objects


def _python_facts() -> Iterator[tuple[str, dict]]:
    for name, value in public_objects():
        yield name, {"callable": callable(value)}
        if isinstance(value, property) and value.fset:
            yield f"{name} = ...", {}
        if inspect.isclass(value):
            bases = (base for base in value.__mro__[1:-1] if base.__module__ == "builtins" or "Error" in base.__name__)
            yield from ((f"{name} is a {base.__name__}", {}) for base in bases)
        for position, parameter in enumerate(parameters(value) if not name.endswith("__") else []):
            facts = {"position": position} if parameter.kind <= parameter.POSITIONAL_OR_KEYWORD else {}
            if parameter.default is not parameter.empty:
                facts["default"] = repr(parameter.default)
            elif parameter.kind not in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
                facts["required"] = True
            yield f"{name}: {parameter.name}", facts


def _subcommands(parser) -> dict[str, argparse.ArgumentParser]:
    return next((action.choices for action in parser._actions if action.nargs == argparse.PARSER), {})


def _parser_facts(name, parser) -> Iterator[tuple[str, dict]]:
    yield name, {}
    positionals = [action for action in parser._actions if not action.option_strings]
    for action in parser._actions:
        for flag in action.option_strings or [f"argument {positionals.index(action) + 1}"]:
            facts = {"takes a value": action.nargs != 0} | ({"required": True} if action.required else {})
            yield f"{name}: {flag}", facts
            yield from ((f"{name}: {flag} {choice}", {}) for choice in action.choices or ())


def _command_facts() -> Iterator[tuple[str, dict]]:
    top = command_parser("--help")
    yield from _parser_facts("$ gpuext", top)
    for name in _subcommands(top):
        parser = _subcommands(command_parser(name))[name]
        yield from _parser_facts(f"$ gpuext {name}", parser)
        for inner_name, inner in _subcommands(parser).items():
            yield from _parser_facts(f"$ gpuext {name} {inner_name}", inner)


def surface() -> dict[str, dict]:
    """Each name, with what is promised of it. An argument's name is its function's, a colon, and its own."""
    from gpuext import gl

    tokens = {
        f"gpuext.gl.{name}": {"value": value} for name, value in vars(gl).items() if name.isupper() and name[0] != "_"
    }
    return dict(_python_facts()) | tokens | dict(_command_facts())


if __name__ == "__main__":
    rows = (f"{json.dumps(name)}: {json.dumps(facts)}" for name, facts in surface().items())
    print("{", ",\n".join(rows), "}", sep="\n")
