"""Hands a scenario and its settings to the program, which alone checks them."""
import datetime
import json
import os
import subprocess
import tempfile
from typing import Any, Iterable, Mapping, Sequence

from ._program import InputError, PathLike, find_program
from .policy import Policy
from .policy_process import scenario_entry_of

Scenario = PathLike | Mapping[str, Any]


def plain(value: Any) -> Any:
    """The same in the types that JSON has."""
    if isinstance(value, Policy) or (isinstance(value, type) and issubclass(value, Policy)):
        return scenario_entry_of(value)
    if value is None or isinstance(value, str | bool | int | float):
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, datetime.timedelta):
        return f"{value // datetime.timedelta(microseconds=1)}us"
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "tolist"):  # NumPy's numbers and arrays.
        return plain(value.tolist())
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        return [plain(item) for item in value]
    raise InputError(f"a scenario cannot hold {value!r}")


def setting_words(settings: Mapping[str, Any]) -> list[str]:
    words = []
    for key, value in plain(settings).items():
        if value is None:
            raise InputError(f"set: {key!r} needs a value")
        words.append(f"--set={key}={value if isinstance(value, str) else json.dumps(value, ensure_ascii=False)}")
    return words


def start(command: str, scenario: Scenario, words: Iterable[str], **options: Any) -> "subprocess.Popen[bytes]":
    """Starts `iowatt COMMAND SCENARIO WORDS`. A dict goes by standard input: its paths start in `cwd`."""
    with tempfile.TemporaryFile() as text:
        if isinstance(scenario, Mapping):
            text.write(json.dumps({"name": "study", **plain(scenario)}, ensure_ascii=False, indent=1).encode())
            text.seek(0)
            path = "-"
        else:
            path = os.fspath(scenario)
            path = f"./{path}" if path.startswith("-") else path
        return subprocess.Popen([find_program(), command, path, *words], stdin=text, **options)
