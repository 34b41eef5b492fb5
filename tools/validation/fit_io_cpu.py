#!/usr/bin/python3
"""Makes the default I/O-to-CPU model from $IOWATT_DATA/fio/hdd-ssd-sweep.csv, and cross-validates it.

Usage: fit_io_cpu.py IOWATT OUTPUT
"""
import csv
import os
import pathlib
import random
import statistics
import subprocess
import sys
import tempfile

FEATURES = "device,percentage_random,rwmixwrite,bs_kib,iops"
SETTINGS = ("--model", "mars", "--degree", "1")
FOLDS = 5

Rows = list[dict[str, str]]


def write_table(path: str, rows: Rows) -> str:
    with open(path, "w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return path


def main(iowatt: str, output: str, folder: str) -> None:
    def run(*words: str) -> str:
        return subprocess.run([iowatt, *words], capture_output=True, text=True, check=True).stdout

    def fit(rows: Rows, model: str) -> None:
        run("fit", write_table(f"{folder}/train.csv", rows), "--target", "cpu_us", "--features", FEATURES, "--folds",
            "0", "-o", model, *SETTINGS)

    sweep = pathlib.Path(os.environ["IOWATT_DATA"], "fio", "hdd-ssd-sweep.csv").read_text().splitlines()
    rows = [row | {"cpu_us": str(1e6 * float(row["cpu_load"]) / float(row["iops"]))} for row in csv.DictReader(sweep)]
    fit(rows, output)

    random.Random(1).shuffle(rows)
    pairs = []
    for fold in range(FOLDS):
        fit([row for i, row in enumerate(rows) if i % FOLDS != fold], f"{folder}/model.json")
        tested = rows[fold::FOLDS]
        costs = run("predict", f"{folder}/model.json", write_table(f"{folder}/test.csv", tested)).split()
        pairs += [(float(cost) * float(row["iops"]) / 1e6, float(row["cpu_load"])) for cost, row in zip(costs, tested)]
    r2 = 1 - statistics.fmean((got - true)**2 for got, true in pairs) / statistics.pvariance(t for _, t in pairs)
    errors = statistics.quantiles((abs(got / true - 1) for got, true in pairs), n=10)
    print(f"held-out load: R2 {r2:.3f}; relative error {errors[4]:.1%} at the median, {errors[8]:.1%} at the 90th "
          "percentile")


if __name__ == "__main__":
    if len(sys.argv) != 3 or "IOWATT_DATA" not in os.environ:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        main(sys.argv[1], sys.argv[2], scratch)
