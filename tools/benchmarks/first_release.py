#!/usr/bin/env python3
"""Times this program beside release 1.0, which is commit b48d70b, on the same four inputs. It needs IOWATT_DATA.

The exit code is 1 when a target is missed.
"""
import argparse
import pathlib
import tempfile

from fleet_requests import fleet
from replay import write_traces
from sections import ROOT, Program, best_of, check_targets

# The most of the first release's time that each may take.
TARGETS = {"replay": 1.15, "requests": 1.15, "planetlab": 1 / 2.5, "fleet": 1 / 3}


def command(lab: Program, case: str, hosts: int) -> list[object]:
    trace = lab.folder / "trace.csv"
    if case == "replay":
        return [lab.program, "replay", trace, "--device=samsung-840-pro", "--json"]
    if case == "requests":
        return lab.run_command(fleet(trace, 60), "--threads=1")
    if case == "planetlab":
        return lab.run_command(ROOT / "scenarios/planetlab.yaml", "--set=policy=thr-mmt")
    return lab.run_command(ROOT / "scenarios/fleet.yaml", "--set=fidelity=fluid", f"--set=hosts.0.count={hosts}",
                           f"--set=guests.0.count={5 * hosts}", "--set=guests.0.volumes.0.slo={mean: 5ms}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("first", help="the program of release 1.0")
    parser.add_argument("--iowatt", default=str(ROOT / "build/release/iowatt"), help="the program")
    parser.add_argument("--cases", nargs="+", choices=list(TARGETS), default=list(TARGETS))
    parser.add_argument("--hosts", type=int, default=10_000, help="of the large fleet")
    arguments = parser.parse_args()
    print("| Input | Seconds | Release 1.0's | Ratio | MB | Release 1.0's |\n|---|---|---|---|---|---|")
    targets = []
    with tempfile.TemporaryDirectory() as folder:
        write_traces(pathlib.Path(folder), 2_000_000)
        labs = {"ours": Program(arguments.iowatt, pathlib.Path(folder)),
                "first": Program(arguments.first, pathlib.Path(folder))}
        for case in arguments.cases:
            rounds = {"fleet": 1, "requests": 2}.get(case, 5)
            ours, first = best_of(rounds, {name: command(lab, case, arguments.hosts)
                                           for name, lab in labs.items()}).values()
            print(f"| {case} | {ours.seconds:.2f} | {first.seconds:.2f} | {ours.seconds / first.seconds:.2f} "
                  f"| {ours.megabytes:.0f} | {first.megabytes:.0f} |", flush=True)
            targets.append((f"of the first release's time for {case}", ours.seconds / first.seconds, TARGETS[case]))
    check_targets(targets)


if __name__ == "__main__":
    main()
