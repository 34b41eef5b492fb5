"""Finds the program, and turns what it says into exceptions and warnings."""
import os
import pathlib
from typing import TYPE_CHECKING, Iterable

if TYPE_CHECKING:
    from .study import Study

PathLike = str | os.PathLike[str]

PACKAGED = pathlib.Path(__file__).parent / "program"
WARNING = "iowatt: warning: "


class Error(Exception):
    """Anything that iowatt refuses or fails at. Its text is the program's message."""


class InputError(Error, ValueError):
    """A scenario, a file or an argument is wrong."""


class RunError(Error, RuntimeError):
    """The input was sound, and the work failed."""

    study: "Study | None" = None
    """The runs that did succeed, if the study got that far."""


class IowattWarning(UserWarning):
    """Something that may make a result misleading."""


def find_program() -> str:
    """The program that came with the package. Used from a clone, the package takes the one that $IOWATT names."""
    if (PACKAGED / "bin" / "iowatt").exists():
        return str(PACKAGED / "bin" / "iowatt")
    if os.access(named := os.environ.get("IOWATT", ""), os.X_OK):
        return os.path.abspath(named)
    raise Error("this copy of the package has no program: install it with pip, or set IOWATT to one that you built")


def shipped_scenario(name: str) -> pathlib.Path:
    """The file of a scenario that comes with iowatt, such as "demo"."""
    folder = PACKAGED / "share" / "iowatt" / "scenarios"
    if not folder.is_dir():
        folder = pathlib.Path(__file__).resolve().parents[3] / "scenarios"
    names = sorted(path.stem for path in folder.glob("*.yaml"))
    if name not in names:
        raise InputError(f"iowatt ships no scenario {name!r}; it has {', '.join(names)}")
    return folder / f"{name}.yaml"


def error_of(code: int, lines: Iterable[str]) -> Error:
    """For a program that ended with `code`, after these lines on its standard error."""
    message = "\n".join(line.removeprefix("iowatt: ") for line in lines if not line.startswith(WARNING)).strip()
    if code < 0:
        return RunError(f"the program was killed by signal {-code}\n{message}".strip())
    return (InputError if code == 2 else RunError)(message or f"the program ended with code {code}")
