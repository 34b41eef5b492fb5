#!/usr/bin/env python3
"""Times this program beside another build of it, on the same inputs. It needs IOWATT_DATA.

The exit code is 1 when this one is more than 5% slower on any.
"""
import argparse
import pathlib
import tempfile

from fleet_requests import fleet
from replay import write_traces
from sections import ROOT, Program, best_of, check_targets

CASES = ["replay", "requests", "planetlab", "fleet", "auto"]
MOST_RATIO = 1.05


def command(lab: Program, case: str, hosts: int) -> list[object]:
    trace = lab.folder / "trace.csv"
    if case == "replay":
        return [lab.program, "replay", trace, "--device=samsung-840-pro", "--json"]
    if case == "requests":
        return lab.run_command(fleet(trace, 60), "--threads=1")
    if case == "planetlab":
        return lab.run_command(ROOT / "scenarios/planetlab.yaml", "--set=policy=thr-mmt")
    return lab.run_command(ROOT / "scenarios/fleet.yaml", f"--set=fidelity={'auto' if case == 'auto' else 'fluid'}",
                           f"--set=hosts.0.count={hosts}", f"--set=guests.0.count={5 * hosts}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="the other program")
    parser.add_argument("--iowatt", default=str(ROOT / "build/release/iowatt"), help="the program")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=CASES)
    parser.add_argument("--hosts", type=int, default=10_000, help="of the large fleet")
    parser.add_argument("--rounds", type=int, help="each time is the least of so many")
    arguments = parser.parse_args()
    print("| Input | Seconds | The other's | Ratio | MB | The other's |\n|---|---|---|---|---|---|")
    targets = []
    with tempfile.TemporaryDirectory() as folder:
        write_traces(pathlib.Path(folder), 2_000_000)
        labs = {"ours": Program(arguments.iowatt, pathlib.Path(folder)),
                "other": Program(arguments.other, pathlib.Path(folder))}
        for case in arguments.cases:
            rounds = arguments.rounds or (5 if case in ("replay", "planetlab") else 2)
            ours, other = best_of(rounds, {name: command(lab, case, arguments.hosts)
                                           for name, lab in labs.items()}).values()
            print(f"| {case} | {ours.seconds:.2f} | {other.seconds:.2f} | {ours.seconds / other.seconds:.2f} "
                  f"| {ours.megabytes:.0f} | {other.megabytes:.0f} |", flush=True)
            targets.append((f"of the other's time for {case}", ours.seconds / other.seconds, MOST_RATIO))
    check_targets(targets)


if __name__ == "__main__":
    main()
