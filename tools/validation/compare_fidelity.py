#!/usr/bin/python3
"""Runs the six application profiles at both fidelities, below saturation, and compares energy, throughput and speed.

Usage: compare_fidelity.py [IOWATT]. Exits with 1 when a target is missed.
"""
import json
import pathlib
import subprocess
import sys
import tempfile
import time
from typing import Any

PROFILES = ("web", "email", "fileserver", "video", "freqmine", "compile")
DRIVES = ({"base": "seagate-st1000dm003"}, {"base": "samsung-850-evo"}, {"base": "samsung-840-pro", "state": "steady"},
          {"base": "samsung-pm1735", "state": "steady"})
FIDELITIES = ("request", "fluid")
LOADS = (0.1, 0.5)
MOST_RATE = 2000


class Runner:
    def __init__(self, iowatt: str, folder: str) -> None:
        self.iowatt = iowatt
        self.folder = pathlib.Path(folder)

    def run(self, fidelity: str, drive: Any, workloads: list[Any], duration: str, hosts: int = 1) -> tuple[Any, float]:
        """The figures of a guest on each host, with a volume for each workload, and the seconds that they took."""
        scenario = self.folder / "scenario.yaml"
        scenario.write_text(json.dumps({
            "duration": duration, "step": "10s", "fidelity": fidelity, "policy": "spread",
            "hosts": [{"count": hosts, "model": "hp-ml110-g5", "devices": [drive]}],
            "guests": [{"count": hosts, "cpu": "20%", "volumes": [{"size": "40GiB", "io": io} for io in workloads]}]}))
        start = time.perf_counter()
        subprocess.run([self.iowatt, "run", scenario, "-j", "1", "--force", "-o", self.folder / "out"],
                       check=True, capture_output=True)
        return json.loads((self.folder / "out" / "summary.json").read_text())["runs"][0], time.perf_counter() - start

    def errors(self, drive: Any, profile: str) -> list[float]:
        """The largest relative errors in the total energy, the drive's energy and the throughput."""
        most = self.run("request", drive, [{"profile": profile, "iodepth": 32}], "10s")[0]["io"]["iops"]
        worst = [0.0, 0.0, 0.0]
        for load in LOADS:
            io = {"profile": profile, "rate": load * min(most, 2 * MOST_RATE) / 2, "arrivals": "poisson"}
            exact, fluid = (figures(self.run(fidelity, drive, [io, io], "10min")[0]) for fidelity in FIDELITIES)
            worst = [max(before, abs(ours / theirs - 1)) for before, ours, theirs in zip(worst, fluid, exact)]
        return worst


def figures(run: Any) -> tuple[float, float, float]:
    energy = run["energy_j"]
    return (energy["total"], energy["storage_idle"] + energy["storage_active"],
            run["io"]["bytes_read"] + run["io"]["bytes_written"])


def main(runner: Runner) -> int:
    print("Largest error over the profiles: total energy, the drive's energy, throughput")
    missed = False
    for drive in DRIVES:
        worst = [max(column) for column in zip(*(runner.errors(drive, profile) for profile in PROFILES))]
        print(f"{' '.join(drive.values()):24}" + "".join(f"{error:8.2%}" for error in worst), flush=True)
        missed |= max(worst) > 0.05
    busy = [{"profile": profile, "rate": 1000} for profile in PROFILES]
    exact, fluid = (runner.run(fidelity, "samsung-pm1735", busy, "30min", 8)[1] for fidelity in FIDELITIES)
    print(f"48 volumes at 1,000 requests/s for 30 min: {exact:.2f} s against {fluid:.3f} s ({exact / fluid:.0f} times)")
    return 1 if missed or exact < 100 * fluid else 0


if __name__ == "__main__":
    default = pathlib.Path(__file__).parents[2] / "build" / "release" / "iowatt"
    with tempfile.TemporaryDirectory() as scratch:
        sys.exit(main(Runner(sys.argv[1] if len(sys.argv) > 1 else str(default), scratch)))
