"""OpenDC's tasks and their fragments, as a table of guests and a long table of their loads."""
import dataclasses
import pathlib
from typing import Any

import numpy
import pyarrow
import pyarrow.compute
import pyarrow.csv

from .._program import InputError
from .parquet import ParquetFile


@dataclasses.dataclass(frozen=True)
class Tasks:
    guests: dict[str, Any]
    """The scenario's entry."""
    start_ms: int
    """The first submission, in Unix time."""
    length_ms: int
    """From then until the last task ends, if none waits."""


def write_csv(path: pathlib.Path, columns: dict[str, Any]) -> None:
    with pyarrow.output_stream(path) as stream:
        pyarrow.csv.write_csv(pyarrow.table(columns), stream)


def convert_workload(folder: pathlib.Path, out: pathlib.Path, core_speeds: list[float], notes: list[str]) -> Tasks:
    if (folder / "meta.parquet").exists() and not (folder / "tasks.parquet").exists():
        raise InputError(f"{folder} has meta.parquet, OpenDC's oldest layout; only tasks.parquet and "
                         "fragments.parquet are read")
    tasks, fragments = ParquetFile(folder / "tasks.parquet"), ParquetFile(folder / "fragments.parquet")
    ids = tasks.text("id").combine_chunks()
    tasks.check(pyarrow.compute.index_in(ids, ids).to_numpy() == numpy.arange(len(ids)), "an earlier task has this id")
    submitted, cores, stated = tasks.numbers("submission_time"), tasks.numbers("cpu_count"), tasks.numbers("duration")
    tasks.check(cores > 0, "cpu_count is 0")
    starts = submitted - submitted.min()

    # The fragments of a task follow each other in the order of the file, wherever in it they lie.
    owner = pyarrow.compute.index_in(fragments.text("id"), ids).fill_null(-1).to_numpy()
    length, usage = fragments.numbers("duration"), fragments.numbers("cpu_usage")
    if orphans := int((owner < 0).sum()):
        notes.append(f"{orphans} fragments belong to no task, and are left out")
    kept = numpy.flatnonzero((owner >= 0) & (length > 0))
    if len(kept) == 0:
        raise InputError(f"{fragments.path}: no fragment belongs to a task of {tasks.path}")
    kept = kept[numpy.argsort(owner[kept], kind="stable")]
    owner, length, usage = owner[kept], length[kept], usage[kept]
    lifetime = numpy.bincount(owner, length, len(ids))
    offset = numpy.cumsum(length) - length - (numpy.cumsum(lifetime) - lifetime)[owner]
    if empty := int((lifetime == 0).sum()):
        notes.append(f"{empty} tasks have no fragments, and are left out")
    if unlike := int(((lifetime > 0) & (lifetime != stated)).sum()):
        notes.append(f"the fragments of {unlike} tasks do not add up to their duration: each runs for its fragments")

    # A load is a share of the guest's cores, which are made fast enough for the highest usage.
    per_core = usage / cores[owner]
    mips = max(*core_speeds, float(per_core.max()))
    if hurried := int((per_core > min(core_speeds)).sum()):
        notes.append(f"{hurried} fragments ask more of a core than the slowest host gives: where they get less, "
                     "iowatt counts a shortfall, and does not lengthen the task")
    if unread := [*tasks.unread_columns(("cpu_capacity", "mem_capacity")), *fragments.unread_columns(("cpu_count",))]:
        notes.append(f"these columns of the workload are not carried over: {', '.join(dict.fromkeys(unread))}")

    order = numpy.argsort(starts, kind="stable")
    order = order[lifetime[order] > 0]
    write_csv(out / "guests.csv", {
        "id": ids.take(order), "start_ms": starts[order].astype(int), "lifetime_ms": lifetime[order].astype(int),
        "cores": cores[order], "memory": numpy.maximum(tasks.numbers("mem_capacity")[order], 1)})
    is_last = numpy.diff(owner, append=-1) != 0
    changes = (numpy.diff(owner, prepend=-1) != 0) | (numpy.diff(usage, prepend=-1) != 0)
    # A last row at the task's end tells that its series is whole.
    row_owner = numpy.concatenate([owner[changes], owner[is_last]])
    row_time = numpy.concatenate([offset[changes], (offset + length)[is_last]]) + starts[row_owner]
    row_load = numpy.concatenate([per_core[changes], per_core[is_last]]) / mips
    rows = numpy.argsort(row_owner, kind="stable")
    write_csv(out / "cpu.csv.zst",
              {"time_ms": row_time[rows].astype(int), "id": ids.take(row_owner[rows]), "cpu": row_load[rows]})
    guests = {"name": "task", "mips": mips,
              "arrivals": {"table": "guests.csv", "columns": {"start": "start_ms", "lifetime": "lifetime_ms"},
                           "time_unit": "ms", "memory_unit": "kB"},
              "cpu": {"trace": "cpu.csv.zst", "id_column": "id", "time_column": "time_ms", "time_unit": "ms",
                      "column": "cpu", "unit": "share"}}
    return Tasks(guests, int(submitted.min()), int((starts + lifetime)[order].max()))
