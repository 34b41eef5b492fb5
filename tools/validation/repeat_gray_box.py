#!/usr/bin/env python3
"""Repeats the experiments of Jaliminche et al. on simulated drives: the figures of docs/papers/gray-box.md.

The sections trace-accuracy and trace-packing read $IOWATT_DATA.
"""
import csv
import json
import math
import pathlib
import random
import statistics
import sys
import time
from typing import Any, NamedTuple, Sequence

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "benchmarks"))
from sections import ROOT, Program, Rows, print_sections  # noqa: E402

Row = dict[str, float]
METRICS = ["bandwidth", "mean", "p90", "p95", "p99"]
POLICIES = ["quota", "weighted-mean", "gray-box"]
TRACES = ["msr/hm_0.csv", "msr/mds_0.csv", "msr/proj_0.csv", "msr/rsrch_1.csv", "cloudphysics/cloudPhysicsIO.csv"]
SIDES = [f"{who}_{side}_" for who in ("own", "others") for side in ("read", "write")]


class Score(NamedTuple):
    r2: float
    mae: float

    def __str__(self) -> str:
        return f"{self.r2:.3f} / {self.mae:,.{2 if self.mae < 100 else 0}f}"


def read_rows(path: pathlib.Path) -> list[Row]:
    """With each side's features also summed over aligned and unaligned sizes, for the ablation."""
    with open(path, newline="") as table:
        rows = [{key: float(cell) for key, cell in row.items() if key not in ("mix", "workload")}
                for row in csv.DictReader(table)]
    for row in rows:
        for side in SIDES:
            rate, bandwidth = (row[f"{side}aligned_{key}"] + row[f"{side}unaligned_{key}"]
                               for key in ("rate", "bandwidth"))
            offsets = sum(row[f"{side}{sizes}_rate"] * row[f"{side}{sizes}_unaligned_offsets"]
                          for sizes in ("aligned", "unaligned"))
            row.update({f"all_{side}rate": rate, f"all_{side}bandwidth": bandwidth,
                        f"all_{side}size": bandwidth / (rate or 1), f"all_{side}offsets": offsets / (rate or 1)})
    return rows


def feature_sets(row: Row) -> dict[str, list[str]]:
    columns = list(row)
    baseline = columns.index("own_read_size")
    published = columns[:columns.index("neighbours")]
    summed = [f"all_{side}{key}" for side in SIDES for key in ("size", "rate", "bandwidth")]
    summed += [side + key for side in SIDES for key in ("depth", "random_share")]
    return {"weighted-mean": columns[baseline:columns.index("alone_mb_per_s")],
            "rates summed": summed,
            "+ offsets": summed + [f"all_{side}offsets" for side in SIDES],
            "+ sizes": [name for name in published if "deviation" not in name],
            "+ bursts (as published)": published,
            "gray-box": columns[:baseline]}


class Lab(Program):
    def score(self, train: Sequence[Row], test: Sequence[Row], features: str, metric: str, trees: int = 100) -> Score:
        """In MB/s or in microseconds. The forest predicts a ratio, as the policy's does."""
        target = "bandwidth_share" if metric == "bandwidth" else metric + ("_excess" if features == "gray-box"
                                                                           else "_rise")
        names = feature_sets(train[0])[features]
        for name, rows in ("train.csv", train), ("test.csv", test):
            with open(self.folder / name, "w", newline="") as table:
                writer = csv.DictWriter(table, [*names, target], extrasaction="ignore")
                writer.writeheader()
                writer.writerows(rows)
        model = self.folder / "model.json"
        self.text("fit", self.folder / "train.csv", f"--target={target}", "--model=forest", f"--trees={trees}",
                  "--folds=0", "-o", model)
        ratios = map(float, self.text("predict", model, self.folder / "test.csv").split())
        if metric == "bandwidth":
            pairs = [(ratio * row["alone_mb_per_s"], row["mb_per_s"]) for ratio, row in zip(ratios, test)]
        else:
            reference = "worse_latency_us" if features == "gray-box" else "own_latency_us"
            pairs = [(math.exp(ratio) * row[reference], row[f"{metric}_us"]) for ratio, row in zip(ratios, test)]
        variance = statistics.pvariance([truth for _, truth in pairs])
        return Score(1 - statistics.fmean((guess - truth) ** 2 for guess, truth in pairs) / variance,
                     statistics.fmean(abs(guess - truth) for guess, truth in pairs))

    def tables(self, name: str, *words: object) -> tuple[list[Row], list[Row]]:
        """Two tables that have no workload in common."""
        return (read_rows(self.profile(f"{name}-1.csv", "mixes", *words)),
                read_rows(self.profile(f"{name}-3.csv", "mixes", *words, "--seed=3")))

    def accuracy(self, train: list[Row], unseen: list[Row]) -> Rows:
        shuffled = random.Random(1).sample(train, len(train))
        cut = len(train) * 3 // 4
        splits = {"unseen workloads": (train, unseen), "random 75/25": (shuffled[:cut], shuffled[cut:])}
        return [["Split", "Features", *METRICS],
                *([split, features, *(self.score(*sides, features, metric) for metric in METRICS)]
                  for split, sides in splits.items()
                  for features in ("gray-box", "+ bursts (as published)", "weighted-mean"))]

    def trace_slices(self) -> list[dict[str, object]]:
        """Each trace, looped at the speeds at which it takes about 3%, 8% and 20% of the drive."""
        slices: list[dict[str, object]] = []
        for name in TRACES:
            stats = self.run("trace", "stats", self.data / name)
            load = max(stats["requests"] / 90e3, (stats["bytes_read"] + stats["bytes_written"]) / 530e6)
            slices += [{"trace": str(self.data / name), "loop": True,
                        "stagger": f"{0.381966 * stats['duration_s']:.6f}s",
                        "speed": round(share * stats["duration_s"] / load)} for share in (0.03, 0.08, 0.2)]
        return slices


def packing_scenario(guests: list[dict[str, Any]], policy: object, drives: int = 1000) -> dict[str, object]:
    return {"duration": "2s", "step": "2s", "window": "2s", "policy": policy,
            "hosts": [{"count": drives // 8, "model": {"base": "generic-16-core", "boot_time": 0, "boot_energy": 0},
                       "devices": [{"base": "samsung-870-evo", "count": 8}]}],
            "guests": [{"name": f"g{i}", "kind": "container", "cores": 0.01, "memory": "64MiB", **guest}
                       for i, guest in enumerate(guests)]}


def outcome(run: Any) -> str:
    return f"{run['placement']['devices_used']} ({run['slo']['violating_volumes'] / run['slo']['volumes']:.1%})"


def accuracy_section(lab: Lab) -> Rows:
    return lab.accuracy(*lab.tables("fio"))


def trace_accuracy_section(lab: Lab) -> Rows:
    return lab.accuracy(*lab.tables("traces", "--workloads", json.dumps(lab.trace_slices())))


def ablation_section(lab: Lab) -> Rows:
    train, unseen = lab.tables("fio")
    return [["Features", *METRICS[:2], "p99"],
            *([features, *(lab.score(train, unseen, features, metric) for metric in (*METRICS[:2], "p99"))]
              for features in feature_sets(train[0]))]


def packing_section(lab: Lab) -> Rows:
    return [["Objective", *POLICIES],
            *([f"{loss}%", *(outcome(lab.runs(ROOT / "scenarios/ssd-packing.yaml", f"--set=policy={policy}",
                                              f"--set=guests.0.volumes.0.slo.bandwidth_loss={loss}%")[0])
                             for policy in POLICIES)] for loss in (1, 2, 5, 10, 20))]


def trace_packing_section(lab: Lab) -> Rows:
    slices = lab.trace_slices()
    rows: Rows = [["Objective", *POLICIES]]
    for loss in 1, 5, 20:
        # The groups take turns in arriving, and the policy knows each slice, as the paper's does.
        guests = [{"count": 20, "start": f"{i}ns", "every": f"{len(slices)}ns",
                   "volumes": [{"size": "50GiB", "fit": "wrap", "io": io, "expect": io,
                                "slo": {"bandwidth_loss": f"{loss}%"}}]} for i, io in enumerate(slices)]
        rows.append([f"{loss}%", *(outcome(lab.runs(packing_scenario(
            guests, {"name": policy, "training": {"workloads": slices}}))[0]) for policy in POLICIES)])
    return rows


def allocation_section(lab: Lab) -> Rows:
    """1,000 drives hold 8 workloads each, and each late guest is tried on them all and turned away."""
    def seconds(late: int) -> float:
        def group(count: int, rate: str, size: str) -> dict[str, Any]:
            io = {"rw": "randrw", "iodepth": 8, "size": "1m", "time_based": True, "vary": {"rate": rate}}
            return {"count": count, "volumes": [{"size": size, "io": io}]}
        guests = [group(8000, "200..400", "240GB"), group(late, "90000..95000", "1GB")]
        start = time.perf_counter()
        placed = lab.runs(packing_scenario(guests, "gray-box"), "--set=duration=1ms")[0]["placement"]
        if (placed["devices_used"], placed["rejected"]) != (1000, late):
            raise RuntimeError(f"the cluster is not full: {placed}")
        return time.perf_counter() - start
    seconds(1)
    return [["Drives tried", "Seconds for one allocation"], [1000, f"{(seconds(201) - seconds(1)) / 200:.3f}"]]


if __name__ == "__main__":
    print_sections(__doc__, Lab, {
        "accuracy": accuracy_section, "trace-accuracy": trace_accuracy_section, "ablation": ablation_section,
        "packing": packing_section, "trace-packing": trace_packing_section, "allocation": allocation_section})
