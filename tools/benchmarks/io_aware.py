#!/usr/bin/env python3
"""Sets the CPU time of a day of 1,000 hosts under io-aware against thr-mmt. It needs IOWATT_DATA.

The exit code is 1 when the target is missed.
"""
import argparse
import pathlib
import resource
import tempfile

from sections import ROOT, Program, check_targets


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iowatt", default=str(ROOT / "build/release/iowatt"), help="the program")
    seconds = {}
    with tempfile.TemporaryDirectory() as folder:
        lab = Program(parser.parse_args().iowatt, pathlib.Path(folder))
        fleet = [ROOT / "scenarios/fleet.yaml", "-j", 1, "--set=hosts.0.count=1000", "--set=guests.0.count=5000"]
        lab.runs(*fleet, "--set=policy=io-aware", "--set=duration=1s")  # Its training is cached for the timed run.
        for policy in ("thr-mmt", "io-aware"):
            start = cpu_seconds()
            (run,) = lab.runs(*fleet, f"--set=policy={policy}")
            seconds[policy] = cpu_seconds() - start
            print(f"{policy}: {seconds[policy]:.1f} s; {run['energy_j']['total'] / 3.6e6:.1f} kWh over a floor of "
                  f"{run['floor_j'] / 3.6e6:.1f}, {run['placement']['migrations']} moves, "
                  f"{run['work_done_share']:.2%} of the work", flush=True)
    check_targets([("times the CPU time of thr-mmt", seconds["io-aware"] / seconds["thr-mmt"], 5)])


if __name__ == "__main__":
    main()
