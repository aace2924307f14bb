"""All that a script can depend on, as {name: description}. `python -m support.public_names` records it."""

import argparse
import inspect
import json
import os
from unittest import mock

from . import package

RELEASED = package.ROOT / "tests/fixtures/public-names.json"


def _parameters(function):
    """One entry for each, so that a later release may add more at the end."""
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        default = parameter.default
        shown = "required" if default is parameter.empty else getattr(default, "__name__", None) or repr(default)
        yield f"({parameter.name})", f"{'keyword' if parameter.kind == parameter.KEYWORD_ONLY else place}, {shown}"


def _python_names(module):
    for name in module.__all__:
        thing, path = getattr(module, name), f"{module.__name__.partition('.')[2]}.{name}"
        members = [(path, thing)]
        if inspect.isclass(thing):
            own = {*dir(thing), *getattr(thing, "__dataclass_fields__", ())} - {*dir(tuple), *dir(ValueError)}
            members += [(f"{path}.{m}", getattr(thing, m, None)) for m in own if not m.startswith("_")]
        for member_path, member in members:
            yield member_path, ""
            if callable(member) and not (inspect.isclass(member) and issubclass(member, Exception)):
                yield from ((member_path + part, text) for part, text in _parameters(member))


def _properties(path, rna, stored):
    for prop in rna.properties:
        if prop.identifier in ("rna_type", "name"):
            continue
        own = f"{path}.{prop.identifier}"
        default = list(prop.default_array) if getattr(prop, "is_array", False) else getattr(prop, "default", None)
        # A file filter may offer more endings.
        yield own, prop.type if prop.identifier == "filter_glob" else f"{prop.type}, {default!r}"
        for item in prop.enum_items if prop.type == "ENUM" else ():
            # Files store an enum's number.
            yield f"{own}={item.identifier}", str(item.value) * stored
        if prop.type in ("POINTER", "COLLECTION") and prop.fixed_type.identifier.startswith("GBezier"):
            yield from _properties(own, prop.fixed_type, stored)


def _flags(parser, path):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, command in action.choices.items():
                yield from _flags(command, f"{path} {name}")
        else:
            for flag in action.option_strings or [action.dest]:
                yield f"{path} {flag}", ""
                yield from ((f"{path} {flag}={choice}", "") for choice in action.choices or ())


def _parser():
    from generalized_bezier import command_line

    with mock.patch.object(argparse.ArgumentParser, "parse_args", autospec=True, side_effect=SystemExit) as parse:
        try:
            command_line.main([])
        except SystemExit:
            return parse.call_args[0][0]


def present():
    import bpy

    from generalized_bezier import addon, core
    from generalized_bezier.core import formats

    names = {}
    for module in (core, formats, addon):
        names.update(_python_names(module))
    for name in dir(bpy.ops.gbezier):
        names[f"bpy.ops.gbezier.{name}"] = ""
        names.update(_properties(f"bpy.ops.gbezier.{name}", getattr(bpy.ops.gbezier, name).get_rna_type(), False))
    names.update(_properties("gbezier", bpy.types.Curve.bl_rna.properties["gbezier"].fixed_type, True))
    names.update(_flags(_parser(), "generalized-bezier"))
    names.update({f"presets/gbezier/{file.name}": "" for file in (package.ROOT / "presets/gbezier").glob("*.py")})
    return names


if __name__ == "__main__":
    package.load().register()
    # What has been released stays as it is.
    known = json.loads(RELEASED.read_text("utf-8")) if RELEASED.exists() else {}
    RELEASED.write_text(json.dumps(present() | known, indent=0, sort_keys=True, ensure_ascii=False) + "\n", "utf-8")
    os._exit(0)
