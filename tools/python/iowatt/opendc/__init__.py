"""Turns the input files of OpenDC, another data center simulator, into a scenario. See docs/guides/opendc.md."""
import datetime
import json
import pathlib
import shutil
import tempfile
import warnings
from typing import Any

from .._program import InputError, IowattWarning, PathLike
from .topology import read_topology
from .traces import convert_carbon, convert_failures
from .workload import convert_workload

MARK = "# Converted from OpenDC's files."
FILES = ("guests.csv", "cpu.csv.zst", "carbon.csv", "scenario.yaml")


def check_folder(out: pathlib.Path) -> None:
    scenario = out / "scenario.yaml"
    if scenario.is_file() and scenario.read_text(errors="replace").startswith(MARK):
        return
    for name in FILES:
        if (out / name).exists():
            raise InputError(f"{out / name} exists, and is not from an earlier conversion: give another folder")


def scenario_text(scenario: dict[str, Any], notes: list[str]) -> str:
    """YAML with a line for each key, or for each item of a list."""
    lines = [MARK, *(f"# - {' '.join(note.split())}" for note in notes)]
    for key, value in scenario.items():
        if isinstance(value, list):
            lines += [f"{key}:", *(f"  - {json.dumps(item, ensure_ascii=False)}" for item in value)]
        else:
            lines.append(f"{key}: {json.dumps(value, ensure_ascii=False)}")
    return "\n".join(lines) + "\n"


def from_opendc(workload: PathLike, topology: PathLike, carbon: PathLike | None = None,
                failures: PathLike | None = None, *, out: PathLike, seed: int = 1) -> pathlib.Path:
    """Writes a scenario and its tables into the folder `out`, and returns the scenario's path.

    `workload` is a folder with tasks.parquet and fragments.parquet. Without `carbon`, the trace that the topology names
    is taken, if it can be found. `seed` chooses the hosts that fail. What cannot be carried over is named in warnings,
    and at the top of the scenario.
    """
    out = pathlib.Path(out)
    check_folder(out)
    notes: list[str] = []
    hosts = read_topology(pathlib.Path(topology), notes)
    with tempfile.TemporaryDirectory(prefix="iowatt-") as scratch:
        draft = pathlib.Path(scratch)
        tasks = convert_workload(pathlib.Path(workload), draft, hosts.core_speeds, notes)
        start = datetime.datetime.fromtimestamp(tasks.start_ms / 1000, datetime.UTC)
        scenario: dict[str, Any] = {
            "version": 1, "name": pathlib.Path(workload).resolve().name,
            "description": f"From OpenDC's files. Time 0 is {start:%Y-%m-%d %H:%M:%S} UTC.",
            "step": "5min", "idle_hosts": "on", "when_full": "wait", "policy": "spread", "hosts": hosts.groups,
            "guests": [tasks.guests]}
        if trace := pathlib.Path(carbon) if carbon is not None else hosts.carbon_trace(notes):
            scenario["facility"] = {"carbon": convert_carbon(trace, draft, tasks, notes)}
        if failures and (entries := convert_failures(pathlib.Path(failures), hosts.names, tasks, seed, notes)):
            scenario["failures"] = entries
        (draft / "scenario.yaml").write_text(scenario_text(scenario, notes), encoding="utf-8")
        try:
            out.mkdir(parents=True, exist_ok=True)
            for name in FILES:
                if (draft / name).exists():
                    shutil.move(draft / name, out / name)
        except OSError as error:
            raise InputError(f"cannot write to {out}: {error}") from None
    for note in notes:
        warnings.warn(note, IowattWarning, stacklevel=2)
    return out / "scenario.yaml"
