#!/usr/bin/env python3
"""Runs io-aware and its rivals on scenarios of fair_scenarios.py, and prints the table of docs/models/io-aware.md."""
import argparse
import json
import pathlib
import statistics
import sys
import tempfile
from typing import Any, NamedTuple

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "benchmarks"))
from fair_scenarios import write_scenario  # noqa: E402
from sections import ROOT, Program  # noqa: E402

PUBLISHED_SEEDS = range(1001, 1031)  # io-aware is developed on others.
TIE = 0.001  # As in the program's own ranking.

PACKING = {"name": "filter-weigher", "filters": {"max_cpu_load": "90%", "max_drive_load": "50%"},
           "weighers": {"running": 3, "free_cores": -1, "latency": -2, "drive_load": -1}}
FRUGAL = {"name": "filter-weigher", "filters": {"max_drive_load": "35%"},
          "weighers": {"running": 4, "power_rise": -2, "free_cores": -1, "drive_load": -1}}
PACED = {"migration": {"copy_rate": "100MB/s"}}
# Each rival, and the keys of the scenario that it is run with.
RIVALS: dict[str, dict[str, Any]] = {
    **{name: {"policy": name} for name in ("first-fit", "best-fit", "power-aware", "spread")},
    "packing rules": {"policy": PACKING}, "frugal rules": {"policy": FRUGAL},
    "thr-mmt": {"policy": "thr-mmt", **PACED}}
# Where guests arrive later, one that never makes them wait for a boot.
ALWAYS_ON = {"frugal rules, all on": {"policy": FRUGAL, "idle_hosts": "on"}}


class Result(NamedTuple):
    joules: float
    name: str
    violating: int
    work: float
    floor: float


def result_of(lab: Program, path: pathlib.Path, name: str, keys: dict[str, Any]) -> Result:
    variant = path.with_stem("variant")
    variant.write_text(json.dumps({**json.loads(path.read_text()), **keys}))
    (run,) = lab.runs(variant, "-j", 1)
    return Result(run["energy_j"]["total"], name, run["slo"]["violating_volumes"], run["work_done_share"],
                  run["floor_j"])


class Contest(NamedTuple):
    seed: int
    features: str
    ours: Result
    rivals: list[Result]

    def best_keeper(self) -> Result | None:
        """The cheapest rival that keeps every objective and does the work."""
        return min((rival for rival in self.rivals if rival.violating == 0 and rival.work >= self.ours.work - TIE),
                   default=None)

    def cheapest(self) -> Result:
        """Whatever it violates, as long as it does nearly all the work."""
        return min((rival for rival in self.rivals if rival.work >= self.ours.work - 0.03), default=min(self.rivals))

    def winners(self, work_counts: bool) -> list[Result]:
        """The rivals with less energy and no more violating volumes."""
        return [rival for rival in self.rivals
                if rival.joules < self.ours.joules * (1 - TIE) and rival.violating <= self.ours.violating
                and not (work_counts and rival.work < self.ours.work - TIE)]

    def saving(self, rival: Result) -> float:
        return 1 - self.ours.joules / rival.joules

    def above_floor(self) -> float:
        return self.ours.joules / self.ours.floor - 1

    def row(self) -> list[object]:
        keeper, cheapest = self.best_keeper(), self.cheapest()
        beaten = [f"{rival.name}, with {rival.work:.1%} of the work" for rival in sorted(self.winners(False))[:1]]
        return [self.seed, self.features, f"{self.ours.joules / 3.6e6:.2f}", self.ours.violating,
                f"{self.above_floor():.1%}", f"{self.saving(keeper):.1%} on {keeper.name}" if keeper else "None does",
                f"{self.saving(cheapest):.1%} ({cheapest.violating})", *(beaten or [""])]


def hold_contest(lab: Program, seed: int) -> Contest:
    path = write_scenario(seed, lab.folder / "scenarios")
    features = json.loads(path.read_text())["description"]
    rivals = {**RIVALS, **(ALWAYS_ON if "arrivals" in features else {})}
    return Contest(seed, features, result_of(lab, path, "io-aware", {"policy": "io-aware"}),
                   [result_of(lab, path, name, keys) for name, keys in rivals.items()])


def print_row(cells: list[object]) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_summary(contests: list[Contest]) -> None:
    savings = [each.saving(keeper) for each in contests if (keeper := each.best_keeper())]
    print(f"\nBeaten in {sum(bool(each.winners(True)) for each in contests)} of {len(contests)}, or in "
          f"{sum(bool(each.winners(False)) for each in contests)} if rivals that do less work count")
    print(f"A volume violates in {sum(each.ours.violating > 0 for each in contests)}")
    if savings:
        print(f"Median saving on the best rival that keeps the SLOs: {statistics.median(savings):.1%}, "
              f"in the {len(savings)} that have one")
    print(f"Median saving on the cheapest rival: {statistics.median(c.saving(c.cheapest()) for c in contests):.1%}")
    print(f"Median distance to the floor: {statistics.median(each.above_floor() for each in contests):.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=PUBLISHED_SEEDS, help="1001 to 1030 unless given")
    parser.add_argument("--iowatt", default=str(ROOT / "build/release/iowatt"), help="the program")
    arguments = parser.parse_args()
    header: list[object] = ["Seed", "Has", "kWh", "Violating", "Above the floor",
                            "Saving on the best rival that keeps the SLOs",
                            "On the cheapest (its violating volumes)", "Beaten by"]
    print_row(header)
    print_row(["---"] * len(header))
    contests = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in arguments.seeds:
            contests.append(hold_contest(Program(arguments.iowatt, pathlib.Path(folder)), seed))
            print_row(contests[-1].row())
    print_summary(contests)


if __name__ == "__main__":
    main()
