#!/usr/bin/python3
"""Times `trace stats` against one mawk pass over the same MSR text, and compares its memory at ten times the rows.

Usage: trace_stats.py [IOWATT]. Exits with 1 when a target is missed.
"""
import subprocess
import sys
import tempfile

from sections import ROOT, Cost, best_of, check_targets

WORKLOAD = "--rw randrw --rwmixread 70 --bsrange 4k-32k --size 32GiB --arrivals poisson --rate 20000".split()


def main(iowatt: str, trace: str) -> None:
    costs: list[dict[str, Cost]] = []
    for rows in (2_000_000, 20_000_000):
        subprocess.run([iowatt, "trace", "generate", *WORKLOAD, "--number-ios", str(rows), "-o", trace], check=True)
        costs.append(best_of(5 if costs else 15, {"ours": [iowatt, "trace", "stats", trace],
                                                  "mawk": ["mawk", "-F,", "{s += $6} END {print s}", trace]}))
        ours, mawk = costs[-1].values()
        print(f"{rows} rows: {ours.seconds:.2f} s and {ours.megabytes:.1f} MB; mawk takes {mawk.seconds:.2f} s")
    short, long = costs
    check_targets([("of mawk's time", short["ours"].seconds / short["mawk"].seconds, 0.5),
                   ("times the memory at ten times the rows", long["ours"].megabytes / short["ours"].megabytes, 1.05)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(sys.argv[1] if len(sys.argv) > 1 else str(ROOT / "build/release/iowatt"), f"{folder}/trace.csv")
