#!/usr/bin/python3
"""The method of Mytilinis et al.: profiles two storage back ends, fits a CART model to each, predicts the times of
jobs from their I/O alone, and checks them against simulating the jobs as their share of computation grows.

Usage: predict_job_times.py [IOWATT [FLAGS FOR `iowatt profile backends`]...]
"""
import dataclasses
import json
import pathlib
import subprocess
import sys
import tempfile
from typing import Any

DRIVE = "seagate-st1000dm003"
HOSTS = 8
VM_LINK = "1Gbit/s"
# Seconds of CPU for each GiB that a task reads.
COMPUTATION = (0, 1, 4, 16)


@dataclasses.dataclass
class Phase:
    """VMs that each read and write so many MiB in order, and compute. The next phase waits for the last of them."""
    vms: int
    read_mib: int
    write_mib: int = 0
    remote_read: bool = False


JOBS = {
    "scan of 1 GiB": [Phase(1, 1024)],
    "scan of 3 GiB": [Phase(1, 3072)],
    **{f"MapReduce on {vms} VMs": [Phase(vms, 2048 // vms, 2048 // vms), Phase(2, 1024, 1024, True)]
       for vms in (4, 8, 16)},
}


class BackEnd:
    def __init__(self, iowatt: str, folder: str, storage: str) -> None:
        self.iowatt = iowatt
        self.folder = pathlib.Path(folder)
        self.storage = storage

    def run(self, *words: str, text: str = "") -> str:
        return subprocess.run([self.iowatt, *words], cwd=self.folder, input=text, capture_output=True, text=True,
                              check=True).stdout

    def fit(self, grid: list[str]) -> str:
        self.run("profile", "backends", "--storage", self.storage, "-o", "grid.csv", *grid)
        report = json.loads(self.run("fit", "grid.csv", "--target", "throughput", "--model", "cart", "--json", "-o",
                                     "model.json"))
        return f"{report['rows']} points, held-out R2 {report['models'][0]['held_out']['r2']:.3f}"

    def predicted_seconds(self, phase: Phase) -> float:
        table = ("operation,locality,skew,vms,clients,size_mib\n"
                 f"read,{'remote' if phase.remote_read else 'local'},0,{phase.vms},1,{phase.read_mib}\n"
                 f"write,local,0,{phase.vms},1,{phase.write_mib}\n")
        reading, writing = map(float, self.run("predict", "model.json", "-", text=table).split())
        return (phase.read_mib / reading + phase.write_mib / writing) * 2**20 / 1e6

    def simulated_seconds(self, phase: Phase, computation: float) -> float:
        pooled = self.storage == "object"

        def volume(rw: str, mib: int) -> dict[str, Any]:
            return {"size": f"{mib}MiB", "storage": "pool" if pooled else "mirrored",
                    "io": {"rw": rw, "bs": "1m", "size": f"{mib}m"}}

        volumes = [volume("read", phase.read_mib) | ({"max_bandwidth": VM_LINK} if phase.remote_read else {})]
        volumes += [volume("write", phase.write_mib)] if phase.write_mib else []
        host = {"cores": 8, "mips": 3000, "memory": "32GiB", "idle_power": "100W", "max_power": "200W",
                "link": "3Gbit/s" if pooled else "1Gbit/s"}
        scenario = {
            "step": "250ms", "policy": "spread", "idle_hosts": "on", "network": {"latency": "50us"},
            "hosts": [{"count": HOSTS, "model": host, "devices": [] if pooled else [DRIVE]}],
            "stores": [{"name": "pool", "kind": "pool", "device": DRIVE, "nodes": 8, "link": "10Gbit/s"}] * pooled,
            "guests": [{"count": phase.vms, "memory": "2GiB", "volumes": volumes,
                        "work": f"{computation * phase.read_mib / 1024}s"}]}
        (self.folder / "job.yaml").write_text(json.dumps(scenario))
        self.run("run", "job.yaml", "-o", "out", "--force")
        return float(json.loads((self.folder / "out" / "summary.json").read_text())["runs"][0]["jobs"]["max_time_s"])


def main(iowatt: str, folder: str, grid: list[str]) -> None:
    for storage in ("mirrored", "object"):
        back_end = BackEnd(iowatt, folder, storage)
        print(f"{storage}: {back_end.fit(grid)}\n{'job':20}{'predicted':>10}" +
              "".join(f"{f'at {cost} s/GiB':>17}" for cost in COMPUTATION))
        for name, phases in JOBS.items():
            predicted = sum(map(back_end.predicted_seconds, phases))
            simulated = [sum(back_end.simulated_seconds(phase, cost) for phase in phases) for cost in COMPUTATION]
            print(f"{name:20}{predicted:8.1f} s" +
                  "".join(f"{seconds:9.1f} s{1 - abs(predicted / seconds - 1):6.0%}" for seconds in simulated),
                  flush=True)


if __name__ == "__main__":
    default = pathlib.Path(__file__).parents[2] / "build" / "release" / "iowatt"
    with tempfile.TemporaryDirectory() as scratch:
        main(str(pathlib.Path(sys.argv[1] if len(sys.argv) > 1 else default).resolve()), scratch, sys.argv[2:])
