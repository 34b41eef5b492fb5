"""OpenDC's traces of carbon intensity and of failures."""
import itertools
import pathlib
import random
from typing import Any

import numpy

from .._program import InputError
from .parquet import ParquetFile
from .workload import Tasks, write_csv


def convert_carbon(path: pathlib.Path, out: pathlib.Path, tasks: Tasks, notes: list[str]) -> dict[str, Any]:
    """The trace from the first submission on, by the calendar."""
    trace = ParquetFile(path)
    times, first_rows = numpy.unique(trace.numbers("timestamp") - tasks.start_ms, return_index=True)
    intensities = trace.numbers("carbon_intensity")[first_rows]
    end = times[-1] + (times[-1] - times[-2] if len(times) > 1 else 0)
    if times[0] > 0 or end < tasks.length_ms:
        notes.append(f"{path.name} does not cover the workload's dates: its nearest value stands for the rest")
    first = max(int(numpy.searchsorted(times, 0, side="right")) - 1, 0)
    times, intensities = times[first:], intensities[first:]
    times[0] = 0
    write_csv(out / "carbon.csv", {"time_ms": times.astype(int), "g_per_kwh": intensities})
    return {"trace": "carbon.csv", "time_column": "time_ms", "time_unit": "ms", "column": "g_per_kwh"}


def convert_failures(path: pathlib.Path, hosts: list[str], tasks: Tasks, seed: int,
                     notes: list[str]) -> list[dict[str, str]]:
    """Each row waits for its interval after the last repair, and then fails a share of the hosts. The list repeats."""
    trace = ParquetFile(path)
    intervals, durations = trace.numbers("failure_interval"), trace.numbers("failure_duration")
    intensities = trace.numbers("failure_intensity")
    trace.check(intensities <= 1, "failure_intensity is a share of the hosts, from 0 to 1")
    if intervals.sum() + durations.sum() == 0:
        raise InputError(f"{path}: no time passes in this trace")
    chooser = random.Random(seed)
    entries = []
    now = 0
    for interval, duration, intensity in itertools.cycle(zip(intervals, durations, intensities)):
        now += int(interval)
        if now >= tasks.length_ms:
            break
        count = max(round(intensity * len(hosts)), 1) if intensity > 0 and duration > 0 else 0
        victims = ["*"] if count == len(hosts) else chooser.sample(hosts, count)
        entries += [{"host": host, "at": f"{now}ms", "repair": f"{int(duration)}ms"} for host in victims]
        now += int(duration)
    notes.append("the hosts that fail were drawn once, here. A task whose host fails is placed again and ends at its "
                 "usual time, where OpenDC would repeat its work")
    return entries
