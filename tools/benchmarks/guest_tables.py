#!/usr/bin/python3
"""Times the reading of a table of guests and of their loads against one mawk pass over the loads, at two sizes.

Usage: guest_tables.py [IOWATT]. Exits with 1 when a target is missed.
"""
import pathlib
import resource
import subprocess
import sys
import tempfile

from sections import ROOT, check_targets, measure

ROWS_EACH = 200
SCENARIO = """duration: 1000min
hosts: [{model: generic-16-core}]
guests:
  - arrivals: {table: vms.csv, columns: {id: vm, start: created, end: deleted, cores: vcpus, memory: ram},
               memory_unit: GiB}
    cpu: {trace: usage.csv, id_column: vm, time_column: t, column: cpu}
"""
GUESTS = """BEGIN {
  print "vm,created,deleted,vcpus,ram"
  for (i = 0; i < n; i++) printf "vm-%08x,0,60000,%d,1.75\\n", i * 7919, i % 4 + 1
}"""
# As in Azure's files, the rows are by time. Each time has the guests in another order, which is the slowest case.
LOADS = """BEGIN {
  print "t,vm,cpu"
  for (t = 0; t < rows; t++) for (i = 0; i < n; i++)
    printf "%d,vm-%08x,%.3f\\n", 300 * t, (i * (10 * t + 3)) % n * 7919, 100 * rand()
}"""


def cpu_seconds_and_megabytes(command: list[object]) -> tuple[float, float]:
    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = used()
    megabytes = measure(command).megabytes
    return used() - before, megabytes


def main(iowatt: str, folder: pathlib.Path) -> None:
    (folder / "s.yaml").write_text(SCENARIO)
    figures = []
    for guests in (10_000, 100_000):
        for name, program in (("vms.csv", GUESTS), ("usage.csv", LOADS)):
            with open(folder / name, "w") as table:
                subprocess.run(["mawk", "-v", f"n={guests}", "-v", f"rows={ROWS_EACH}", program], stdout=table,
                               check=True)
        rounds = [(cpu_seconds_and_megabytes([iowatt, "validate", folder / "s.yaml"]),
                   cpu_seconds_and_megabytes(["mawk", "-F,", "{s += $3} END {print s}", folder / "usage.csv"]))
                  for _ in range(2)]
        seconds, megabytes = min(ours for ours, _ in rounds)
        mawk, _ = min(theirs for _, theirs in rounds)
        print(f"{guests} guests: {seconds:.2f} s and {megabytes:.0f} MB; mawk takes {mawk:.2f} s")
        figures.append((seconds, megabytes, mawk))
    (short, _, _), (seconds, megabytes, mawk) = figures
    check_targets([("passes of mawk", seconds / mawk, 4), ("MB", megabytes, 1000),
                   ("times the time at ten times the rows", seconds / short, 15)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1] if len(sys.argv) > 1 else str(ROOT / "build/release/iowatt"), pathlib.Path(scratch))
