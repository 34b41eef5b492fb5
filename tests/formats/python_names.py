#!/usr/bin/env python3
"""Lists what programs may rely on in the Python package that it can import: python_names.py > FOLDER/python.txt

Each line is one fact: a public name, a member of a class, a parameter with its place and default, the place of a
feature in an observation, or a flag of the package's own command.
"""
import inspect
import re
import subprocess
import sys

import gymnasium

import iowatt


def parameters(path, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        name = f"{path}({parameter.name})"
        yield name
        if parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD):
            yield f"{name} is number {place}"
        if parameter.default is not parameter.empty:
            yield f"{name} may be left out"
        if isinstance(parameter.default, (bool, int, float, str)):
            yield f"{name} is by default {parameter.default!r}"


def members(path, kind):
    for base in kind.__mro__:
        if base is not kind and base.__name__ in {*iowatt.__all__, "Exception", "Warning", "Env"}:
            yield f"{path} is a {base.__name__}"
        if not base.__module__.startswith("iowatt"):
            continue
        for name in {*vars(base), *inspect.get_annotations(base)}:
            member = getattr(kind, name, None)
            if name == "__init__" and inspect.isfunction(member):
                yield from parameters(path, member)
            elif not name.startswith("_") or name in ("__getitem__", "__call__", "_repr_html_"):
                yield from described(f"{path}.{name}", member if inspect.isfunction(member) else None)


def described(path, thing):
    yield path
    if inspect.ismodule(thing):
        for name in thing.__all__:
            yield from described(f"{path}.{name}", getattr(thing, name))
    elif inspect.isclass(thing):
        yield from members(path, thing)
    elif inspect.isfunction(thing):
        yield from parameters(path, thing)
    elif isinstance(thing, tuple):
        yield from (f"{path}[{place}] is {item!r}" for place, item in enumerate(thing))


def facts():
    found = set(described("iowatt", iowatt))
    # A volume hands these out, though the package does not export their classes.
    found.update(described("iowatt.cluster.Measured", iowatt.cluster.Measured))
    found.update(f"environment {name}" for name in gymnasium.registry if name.startswith("iowatt/"))
    usage = subprocess.run([sys.executable, "-m", "iowatt", "from-opendc", "--help"], check=True, capture_output=True,
                           text=True).stdout
    return found | {f"flag from-opendc: {flag}" for flag in re.findall(r"(?<=[ \[])--?[a-z]+", usage)}


if __name__ == "__main__":
    print("\n".join(sorted(facts())))
