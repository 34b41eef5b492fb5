#!/usr/bin/env python3
"""Runs scenarios at `request` and at `auto` fidelity under policies that take no turns, and compares each volume's
verdict and p99, the energy and the CPU time. The exit code is 1 when a target is missed."""
import argparse
import csv
import json
import pathlib
import resource
import statistics
import subprocess
import tempfile
from typing import NamedTuple

from sections import ROOT, check_targets

HOUR = {"duration": "1h", "hosts": [{"count": 4, "model": "generic-16-core",
                                     "devices": ["nearline-20tb", {"base": "samsung-pm9a3", "state": "steady"}]}],
        "guests": [{"name": "web", "count": 16, "cores": 2, "volumes": [
                        {"media": "ssd", "io": {"profile": "web", "rate": 300}, "slo": {"p99": "2ms"}}]},
                   {"name": "files", "count": 8, "cores": 2, "volumes": [
                        {"media": "hdd", "size": "500GB", "io": {"profile": "fileserver", "rate": 15},
                         "slo": {"p99": "100ms"}}]}]}


class Study(NamedTuple):
    volumes: list[dict[str, str]]
    joules: list[float]
    seconds: float


def run(program: str, scenario: pathlib.Path, settings: list[str], folder: str) -> Study:
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = spent()
    done = subprocess.run([program, "run", scenario, "-o", folder, "--force", "--json", "-j", "1", "--threads", "1",
                           *(f"--set={setting}" for setting in settings)], check=True, capture_output=True)
    seconds = spent() - before
    with open(f"{folder}/volumes.csv", newline="") as file:
        volumes = list(csv.DictReader(file))
    return Study(volumes, [each["energy_j"]["total"] for each in json.loads(done.stdout)["runs"]], seconds)


def spread(factors: list[float]) -> tuple[float, float]:
    """The median and the 90th percentile."""
    return statistics.median(factors), sorted(factors)[int(0.9 * (len(factors) - 1))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", type=pathlib.Path, help="beside an hour of generated load")
    parser.add_argument("--iowatt", default=str(ROOT / "build/release/iowatt"), help="the program")
    parser.add_argument("--policies", default="first-fit,spread", help="with commas between")
    arguments = parser.parse_args()
    print("| Scenario | Same verdict | Violating by request | p99 factor, median | 90th percentile | Energy | Speed |")
    print("|---|---|---|---|---|---|---|")
    agreed: list[bool] = []
    factors: list[float] = []
    errors: list[float] = []
    speeds: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        hour = pathlib.Path(folder, "an-hour.yaml")
        hour.write_text(json.dumps(HOUR))
        for scenario in [hour, *arguments.scenarios]:
            settings = [f"sweep.policy=[{arguments.policies}]", "replications=1"]
            exact, auto = (run(arguments.iowatt, scenario, [*settings, f"fidelity={fidelity}"], f"{folder}/out")
                           for fidelity in ("request", "auto"))
            pairs = list(zip(exact.volumes, auto.volumes, strict=True))
            same = [one["violating"] == other["violating"] for one, other in pairs if one["has_objective"] == "TRUE"]
            ratios = [float(one["latency_p99_us"]) / float(other["latency_p99_us"]) for one, other in pairs
                      if one["latency_p99_us"] and other["latency_p99_us"]]
            own = [max(ratio, 1 / ratio) for ratio in ratios]
            error = max(abs(got / wanted - 1) for got, wanted in zip(auto.joules, exact.joules))
            violating = sum(row["violating"] == "TRUE" for row in exact.volumes)
            agreed += same
            factors += own
            errors.append(error)
            speeds.append(exact.seconds / auto.seconds)
            print(f"| {scenario.stem} | {sum(same)} of {len(same)} | {violating} | {spread(own)[0]:.2f} "
                  f"| {spread(own)[1]:.2f} | {error:.2%} | {speeds[-1]:.1f} times |", flush=True)
    check_targets([("of the volumes get another verdict", 1 - statistics.mean(agreed), 0.05),
                   ("is the median factor of p99", spread(factors)[0], 1.25),
                   ("is its 90th percentile", spread(factors)[1], 2), ("of error in energy", max(errors), 0.01),
                   ("of the time by request, for the hour", 1 / speeds[0], 1 / 20)])


if __name__ == "__main__":
    main()
