#!/usr/bin/env python3
"""Writes a varied scenario for each seed, on hardware of 2019 to 2022, to compare policies on.

A scenario is fair in that it favours no policy: the fleet has room to spare, objectives can be kept, volumes that need
flash ask for it, and hosts, drives and guests are listed in random order.
"""
import argparse
import json
import math
import pathlib
import random
from typing import Any

Map = dict[str, Any]

CORES_OF_HOST = {"dell-r6525": 128, "hpe-dl380-gen10-plus": 80, "lenovo-sr665": 128, "hpe-dl325-gen10-plus": 64,
                 "fujitsu-rx2520-m5": 36}
GB_OF_SSD = {"samsung-pm9a3": 960, "solidigm-d7-p5510": 3840, "intel-d3-s4610": 960, "kioxia-cm7-r": 3840}
HDD = "nearline-20tb"
HDD_IOPS = 60  # That an operator would put on one, at most.

# Each kind of guest: its choices of cores, GiB for each core, range of CPU share, and volumes. A volume has its
# range of GB, range of requests a second, I/O, range of p99 in ms, and whether it needs flash.
KINDS: dict[str, tuple[list[int], int, tuple[float, float], list[tuple[Any, ...]]]] = {
    "web": ([2, 4, 8], 2, (0.15, 0.5), [((20, 60), (20, 150), {"profile": "web"}, (10, 30), True)]),
    "mail": ([2, 4], 4, (0.1, 0.3), [((50, 150), (20, 100), {"profile": "email"}, (10, 30), True)]),
    "database": ([8, 16], 6, (0.3, 0.6), [
        ((100, 400), (300, 2000), {"rw": "randrw", "rwmixread": 70, "bs": "8k"}, (3, 8), True),
        ((500, 1500), (1, 4), {"rw": "write", "bs": "1m"}, None, False)]),
    "cache": ([4, 8], 6, (0.2, 0.5), [((30, 100), (500, 3000), {"rw": "randread", "bs": "4k"}, (1.5, 3), True)]),
    "ingest": ([4, 8], 2, (0.3, 0.6), [
        ((50, 200), (50, 200), {"rw": "randwrite", "bs": "64k", "arrivals": "on-off", "on_time": "20s",
                                "off_time": "20s", "phase": "random"}, None, True)]),
    "files": ([2, 4], 4, (0.05, 0.2), [((500, 2000), (3, 12), {"profile": "fileserver"}, (150, 400), False)]),
    "build": ([8, 16], 2, (0.6, 0.9), [((20, 50), (20, 100), {"profile": "compile"}, (20, 50), True)]),
    "compute": ([8, 16], 2, (0.7, 0.95), [])}


class Draft:
    """One scenario, as it is drawn."""

    def __init__(self, seed: int, folder: pathlib.Path):
        self.seed, self.folder = seed, folder
        self.draw = random.Random(seed)
        self.minutes = self.draw.choice([60, 120, 180])
        self.traced, self.churning, self.pooled = (self.draw.random() < chance for chance in (0.4, 0.45, 0.25))
        self.overcommit = self.draw.choice([1.5, 2, 3]) if self.traced else 1
        self.bulk_on_disks = self.pooled or self.draw.random() < 0.5
        self.needs = {"cores": 0.0, "GiB": 0.0, "flash GB": 0.0, "disk GB": 0.0, "disk iops": 0.0}

    def between(self, low: float, high: float) -> float:
        return float(f"{low * (high / low) ** self.draw.random():.2g}")

    def cpu_trace(self, name: str, count: int, mean: float) -> Map:
        """A swing that all share, and noise of each guest's own, in steps of five minutes."""
        swing, phase = self.draw.uniform(0.1, 0.6), self.draw.uniform(0, 2 * math.pi)
        rows = ["time,guest,cpu"]
        for guest in range(count):
            level, noise = mean * self.draw.lognormvariate(-0.08, 0.4), 0.0
            for minute in range(0, self.minutes + 5, 5):
                noise = 0.7 * noise + self.draw.gauss(0, 0.25)
                share = level * (1 + swing * math.sin(phase + 2 * math.pi * minute / 240)) * math.exp(noise)
                rows.append(f"{minute * 60},{name}{guest},{100 * min(share, 1):.1f}")
        file = f"{self.seed}-{name}.csv"
        (self.folder / file).write_text("\n".join(rows) + "\n")
        return {"trace": file, "id_column": "guest", "column": "cpu", "unit": "percent"}

    def volume(self, spec: tuple[Any, ...], at_once: float, tolerance: str) -> Map:
        sizes, rates, io, p99, flash = spec
        size, rate = self.between(*sizes), self.between(*rates)
        self.needs["flash GB" if flash else "disk GB"] += at_once * size
        self.needs["disk iops"] += 0 if flash else at_once * rate
        volume: Map = {"size": f"{size}GB", "io": {"arrivals": "poisson", **io, "rate": rate, "time_based": True}}
        if p99:
            volume["slo"] = {"p99": f"{self.between(*p99)}ms", "tolerance": tolerance}
        if flash or self.bulk_on_disks:
            volume["media"] = "ssd" if flash else "hdd"
        return {**volume, "storage": "shared" if self.pooled else "local"}

    def guests(self, name: str, all_cores: float, comes_and_goes: bool) -> Map:
        choices, gib_per_core, shares, volumes = KINDS[name]
        cores = self.draw.choice(choices)
        count = at_once = max(2, min(60, round(all_cores / cores)))
        group: Map = {"name": name, "cores": cores, "memory": f"{cores * gib_per_core}GiB",
                      "dirty_rate": f"{self.between(10, 80)}MB/s", "cpu": self.between(*shares)}
        if comes_and_goes:
            life, wave = self.between(20, 60), self.minutes * self.draw.uniform(0.4, 1)
            count = max(at_once, round(at_once * wave / life))
            group.update(every={"mean": f"{60 * wave / count:.0f}s"},
                         lifetime={"distribution": "lognormal", "mean": f"{life}min", "spread": "60%"})
        if self.traced:
            group["cpu"] = self.cpu_trace(name, count, min(group["cpu"], 0.6 / self.overcommit))
        self.needs["cores"] += at_once * cores
        self.needs["GiB"] += at_once * cores * gib_per_core
        tolerance = self.draw.choice(["5%", "10%"] if comes_and_goes else ["0%", "2%", "5%"])
        return {**group, "count": count, "volumes": [self.volume(spec, at_once, tolerance) for spec in volumes]}

    def flash(self, gb: float) -> Map:
        """Drives of one model, with at least so much room."""
        base = self.draw.choice([name for name, size in GB_OF_SSD.items() if gb / size <= 4] or ["kioxia-cm7-r"])
        return {"base": base, "state": "steady", "count": max(1, math.ceil(gb / GB_OF_SSD[base]))}

    def local_devices(self, share: float) -> list[Map]:
        """For a host that takes this share of the guests."""
        flash = self.flash(max(500, self.needs["flash GB"] * share * self.draw.uniform(1.2, 2.5)))
        if self.draw.random() < 0.25:
            flash.update(count=flash["count"] + 1, raid=1 if flash["count"] == 1 else 5)
        disks = math.ceil(1.3 * share * max(self.needs["disk GB"] / 20_000, self.needs["disk iops"] / HDD_IOPS))
        devices = [flash]
        if disks > 0:
            raid = {"count": 2 * max(2, disks), "raid": 10} if self.draw.random() < 0.25 else {"count": disks}
            devices.append({"base": HDD, **raid})
        self.draw.shuffle(devices)
        return devices

    def hosts(self) -> list[Map]:
        models = self.draw.sample(sorted(CORES_OF_HOST), self.draw.choice([1, 2, 2, 3]))
        spare = self.draw.uniform(1.7, 2.5)
        groups = []
        for model in models:
            cores = CORES_OF_HOST[model] * self.overcommit
            gib = 64 * math.ceil(cores * self.needs["GiB"] / self.needs["cores"] * self.draw.uniform(1, 1.6) / 64)
            groups.append({"name": model, "count": math.ceil(spare * self.needs["cores"] / len(models) / cores),
                           "model": {"base": model, "memory": f"{gib}GiB", "io_cpu": "io-uring"},
                           "devices": [] if self.pooled else self.local_devices(cores / self.needs["cores"])})
        return groups

    def stores(self) -> list[Map]:
        pool = {"kind": "pool", "nodes": 4, "link": "25Gbit/s", "power": ["90W", "220W"]}
        drives = math.ceil(1.5 * 3 * self.needs["flash GB"] / 3840 / 4)
        stores = [{**pool, "name": "flash", "device": {"base": "solidigm-d7-p5510", "state": "steady"},
                   "drives": max(2, drives), "replicas": 3}]
        if self.needs["disk GB"] > 0:
            drives = math.ceil(2 * 3 * max(self.needs["disk GB"] / 20_000, self.needs["disk iops"] / HDD_IOPS) / 4)
            stores.append({**pool, "name": "disks", "device": HDD, "drives": max(2, drives), "replicas": 3})
        self.draw.shuffle(stores)
        return stores

    def scenario(self) -> Map:
        names = self.draw.sample(sorted(KINDS), self.draw.randint(3, 5))
        all_cores = self.between(300, 700) * self.overcommit
        passing = self.draw.sample(names, self.draw.randint(1, 2)) if self.churning else []
        guests = [self.guests(name, all_cores / len(names) * self.draw.uniform(0.5, 1.5), name in passing)
                  for name in names]
        features = [word for word, has in (("traced CPU", self.traced), ("arrivals", self.churning),
                                           ("pools", self.pooled)) if has]
        return {"version": 1, "name": f"Seed {self.seed}", "description": ", ".join(features) or "steady",
                "seed": self.seed, "duration": f"{self.minutes}min", "window": self.draw.choice(["1min", "5min"]),
                "fidelity": "auto", "idle_timeout": "5min", "overcommit": {"cpu": self.overcommit},
                "hosts": self.hosts(), "stores": self.stores() if self.pooled else [], "guests": guests}


def write_scenario(seed: int, folder: pathlib.Path) -> pathlib.Path:
    """With its CPU traces beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{seed}.yaml"
    path.write_text(json.dumps(Draft(seed, folder).scenario(), indent=1) + "\n")
    return path


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="+", type=int)
    parser.add_argument("-o", "--output", type=pathlib.Path, default=pathlib.Path("."), help="the folder")
    arguments = parser.parse_args()
    for number in arguments.seeds:
        print(write_scenario(number, arguments.output))
