#!/usr/bin/env python3
"""Measures the figures of docs/models/validation.md, and prints them as Markdown tables.

The sections sweep, presets and depths read fio's results from $IOWATT_DATA/fio.
"""
import csv
import itertools
import math
import pathlib
import statistics
import sys
from typing import Any, Callable, Iterable, NamedTuple, Sequence

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "benchmarks"))
from sections import Program, Rows, measure, print_sections  # noqa: E402

Options = dict[str, object]

NVME, SATA = "samsung-pm1735", "samsung-870-evo"
SWEEP_PRESETS = {"ssd": "samsung-840-pro", "hdd": "seagate-st1000dm003"}
DARTOIS_SSDS = ["samsung-850-evo", "samsung-960-pro", "samsung-960-evo", "intel-750"]


class Errors(NamedTuple):
    median: float
    p90: float

    def __str__(self) -> str:
        return f"{self.median:.1%} / {self.p90:.1%}"


def errors_of(pairs: Iterable[tuple[float, float]]) -> Errors:
    """Of (simulated, measured) pairs."""
    errors = [abs(simulated / measured - 1) for simulated, measured in pairs]
    return Errors(statistics.median(errors), statistics.quantiles(errors, n=10, method="inclusive")[-1])


def fifo_formula(alpha: float) -> float:
    u = 0.0
    for _ in range(5000):
        u = math.exp(-alpha * (1 - u))
    return 1 / (1 - u)


class Lab(Program):
    """The experiments, each run through the program's command line."""

    @property
    def fio(self) -> pathlib.Path:
        return self.data / "fio"

    def bench(self, device: str, *words: object, **options: object) -> Any:
        return self.run("bench", "--device", device, *words, *(f"--{key}={value}" for key, value in options.items()))

    def calibrate(self, *words: object) -> Any:
        return self.run("calibrate", *words, "-o", self.folder / "fitted.yaml")

    def sweep_errors(self, kind: str, every: int = 1) -> tuple[Errors, Errors]:
        """In IOPS and in p99 latency, of a preset over the rows of the sweep."""
        iops, tails = [], []
        with open(self.fio / "hdd-ssd-sweep.csv", newline="") as table:
            for row in [row for row in csv.DictReader(table) if row["device"] == kind][::every]:
                io = self.bench(SWEEP_PRESETS[kind], rw="randrw", size="200m", bs=row["bs_kib"] + "k",
                                rwmixwrite=row["rwmixwrite"],
                                percentage_random=row["percentage_random"])["jobs"][0]["io"]
                iops.append((io["iops"], float(row["iops"])))
                tails += [(io[side]["latency_us"]["p99"], float(row[f"{side}_p99_us"]))
                          for side in ("read", "write") if float(row[f"{side}_p99_us"]) > 0]
        return errors_of(iops), errors_of(tails)

    def other_depths(self, pattern: str, base: str) -> Any:
        """Calibrates on depths 1, 4 and 32 of the files that match, and predicts the others."""
        def files(depths: Iterable[int]) -> list[pathlib.Path]:
            return [path for depth in depths for path in sorted(self.fio.glob(pattern.format(depth)))]
        tests = [f"--test={path}" for path in files((2, 8, 16, 64, 128, 256))]
        return self.calibrate(*files((1, 4, 32)), *tests, "--base", base, "--folds", 0)["test"]

    def amplification(self, alpha: float, cleaning: str) -> float:
        """From an erased drive: the capacities that it takes to settle are left out."""
        series = self.write_series(SWEEP_PRESETS["ssd"], "512MiB", 9, f"--set=cleaning={cleaning}",
                                   f"--set=over_provisioning={alpha - 1:.2f}")
        return statistics.mean(float(row["write_amplification"]) for row in series[len(series) * 2 // 3:-1])

    def write_series(self, device: str, capacity: str, capacities: int, *words: str) -> list[dict[str, str]]:
        path = self.folder / "series.csv"
        self.bench(device, f"--set=capacity={capacity}", *words, rw="randwrite", bs="4k", iodepth=32, size="100%",
                   loops=capacities, series=path, interval="100ms")
        with open(path, newline="") as table:
            return list(csv.DictReader(table))

    def states(self, device: str, capacity: str = "2GiB") -> tuple[list[str], float, float]:
        """The states that sustained random writes pass through, and the IOPS at the start and at the end."""
        series = self.write_series(device, capacity, 7)
        order = [state for state, _ in itertools.groupby(row["state"] for row in series)]
        steady = [float(row["iops"]) for row in series[:-1] if row["state"] == "steady"]
        return order, float(series[0]["iops"]), statistics.mean(steady)

    def degradation(self, device: str, neighbours: Sequence[Options], seconds: float = 1, **tested: object) -> float:
        """The share of its bandwidth that the workload under test of Jaliminche et al. loses beside others. With
        `aged`, the drive is small and full, and the jobs first run until they have written it over."""
        aged = tested.pop("aged", False)
        words = ["--set=capacity=256MiB", "--set=slc_cache=0", "--state=steady"] if aged else []
        rate = 524288 if device == NVME else 65536
        common: Options = {"ioengine": "libaio", "bs": "4k", "iodepth": 128, "rate_iops": rate, "size": "100g",
                           "time_based": 1, "ramp_time": "200ms", "runtime": seconds}
        if aged:
            common.update(filename="drive", size="256m", ramp_time="10s")

        def bandwidth(jobs: Sequence[Options]) -> float:
            path = self.folder / "jobs.fio"
            path.write_text("".join(f"[{i}]\n" + "".join(f"{k}={v}\n" for k, v in {**common, **job}.items())
                                    for i, job in enumerate(jobs)))
            return float(self.bench(device, path, *words)["jobs"][0]["io"]["bytes_per_s"])
        own: Options = {"rw": "randread", **tested}
        writer: Options = {"rw": "randwrite"}
        return 1 - bandwidth([own, *(writer | job for job in neighbours)]) / bandwidth([own])

    def interference(self, seconds: float = 1) -> dict[str, tuple[float, float]]:
        """For each experiment, the loss in the case that the paper finds milder, and in the other."""
        def pair(device: str, mild: Options, harsh: Options, **tested: object) -> tuple[float, float]:
            return (self.degradation(device, [mild], seconds, **tested),
                    self.degradation(device, [harsh], seconds, **tested))
        # The paper gives the bursts a mean of 1 GB/s, which they have only if they do not catch up after a pause.
        burst: Options = {"thinktime": f"{seconds / 2}s", "thinktime_iotime": f"{seconds / 2}s",
                          "rate_ignore_thinktime": 1}
        bursts: list[Options] = [{**burst, "rate_iops": 53608, "startdelay": f"{seconds / 2}s"},
                                 {**burst, "rate_iops": 470680}]
        return {
            # fio counts rate_iops in the smallest size, so both of these make 349,520 requests of 6 KiB on average.
            "size": pair(NVME, {"bssplit": "4k/50:8k/50", "rate_iops": 524280}, {"bs": "6k", "rate_iops": 349520}),
            "rate": pair(NVME, {"rate_iops": 104000}, {"rate_iops": 629000}),
            "depth": pair(NVME, {"iodepth": 8}, {"iodepth": 16384}),
            "type": pair(NVME, {"rw": "randread"}, {}),
            "pattern": pair(SATA, {"rw": "write"}, {}, aged=True),
            "reader's pattern": (self.degradation(SATA, [{}], 2, rw="read"), self.degradation(SATA, [{}], 2)),
            "offset": pair(SATA, {}, {"rw": "write:17k"}, iodepth=16),
            "bursts": (self.degradation(NVME, [{"rate_iops": 262144}], 2 * seconds, iodepth=32),
                       self.degradation(NVME, bursts, 2 * seconds, iodepth=32)),
        }


def errors_in(accuracy: Any) -> list[Errors]:
    return [Errors(**accuracy[key]) for key in ("iops_error", "p99_error")]


def sweep_section(lab: Lab) -> Rows:
    rows: Rows = [["Drive", "Figures from", "IOPS error", "p99 error"]]
    bases = {"ssd": ["samsung-850-evo", "--set=slc_cache=0"], "hdd": ["nearline-20tb", "--set=capacity=1TB"]}
    for kind, base in bases.items():
        result = lab.calibrate(lab.fio / "hdd-ssd-sweep.csv", "--base", *base)
        rows.append([kind, f"3-fold cross-validation, from `{base[0]}`", *errors_in(result["cross_validated"])])
    return rows


def presets_section(lab: Lab) -> Rows:
    return [["Preset", "IOPS error", "p99 error"],
            *([f"`{name}`", *lab.sweep_errors(kind)] for kind, name in SWEEP_PRESETS.items())]


def depths_section(lab: Lab) -> Rows:
    patterns = ["intel-d3-s4610/*-{}-1.json"]
    patterns += [f"samsung-980-pro/bs_{size}_qd_{{}}.txt" for size in ("*", "1k", "4k", "8k", "16k", "32k", "64k")]
    results = [lab.other_depths(pattern, "samsung-840-pro") for pattern in patterns]
    return [["Files", "Predicted", "IOPS error", "p99 error"],
            *([f"`{pattern.format('N')}`", len(result["results"]), *errors_in(result)]
              for pattern, result in zip(patterns, results))]


def amplification_section(lab: Lab) -> Rows:
    policies = ("fifo", "greedy", "cost-benefit")
    return [["Physical / logical", "Formula", *policies],
            *([alpha, f"{fifo_formula(alpha):.2f}", *(f"{lab.amplification(alpha, p):.2f}" for p in policies)]
              for alpha in (1.07, 1.15, 1.28))]


def states_section(lab: Lab) -> Rows:
    rows: Rows = [["Preset", "States", "First IOPS", "Steady IOPS", "Drop"]]
    for device in DARTOIS_SSDS:
        order, first, steady = lab.states(device)
        rows.append([f"`{device}`", ", ".join(order), f"{first:,.0f}", f"{steady:,.0f}", f"{first / steady:.1f}x"])
    return rows


def interference_section(lab: Lab) -> Rows:
    return [["Experiment", "Milder case", "Harsher case", "Difference, points"],
            *([name, f"{mild:.1%}", f"{harsh:.1%}", f"{100 * (harsh - mild):.1f}"]
              for name, (mild, harsh) in lab.interference(2).items())]


def scale_section(lab: Lab) -> Rows:
    steady = min(measure([lab.program, "bench", "--device", SATA, "--set=capacity=4TB", "--state=steady",
                          "--rw=randwrite", "--number_ios=1000"]) for _ in range(5))
    volume = {"size": "900GB", "io": {"profile": "email", "rate": 10}}
    fleet = measure(lab.run_command({
        "duration": "10min", "policy": "spread", "guests": [{"count": 1000, "volumes": [volume]}],
        "hosts": [{"count": 1000, "model": "hp-ml110-g5",
                   "devices": [{"base": SATA, "capacity": "1TB", "state": "steady"}]}]}))
    return [["Run", "Seconds", "MB"],
            *([label, f"{cost.seconds:.3f}", f"{cost.megabytes:.0f}"] for label, cost in (
                ("A steady 4 TB SSD and 1,000 writes", steady),
                ("1,000 steady 1 TB SSDs, each with 6,000 requests over 900 GB", fleet)))]


SECTIONS: dict[str, Callable[[Lab], Rows]] = {
    "sweep": sweep_section, "presets": presets_section, "depths": depths_section,
    "amplification": amplification_section, "states": states_section, "interference": interference_section,
    "scale": scale_section}


if __name__ == "__main__":
    print_sections(__doc__, Lab, SECTIONS)
