#!/usr/bin/python3
"""Times `trace stats` against one mawk pass over the same MSR text, and compares its memory at ten times the rows.

Usage: bench_trace_stats.py [IOWATT]. Exits with 1 when a target is missed.
"""
import pathlib
import subprocess
import sys
import tempfile
import time

WORKLOAD = "--rw randrw --rwmixread 70 --bsrange 4k-32k --size 32GiB --arrivals poisson --rate 20000".split()


def measure(*command: str) -> tuple[float, int]:
    """The least seconds of five runs, and the peak memory in KiB."""
    seconds = []
    for _ in range(5):
        start = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", *command], capture_output=True, check=True)
        seconds.append(time.perf_counter() - start)
    return min(seconds), int(done.stderr.split()[-1])


def main(iowatt: str, trace: str) -> int:
    def generate(rows: int) -> None:
        subprocess.run([iowatt, "trace", "generate", *WORKLOAD, "--number-ios", str(rows), "-o", trace], check=True)

    generate(2_000_000)
    mawk, _ = measure("mawk", "-F,", "{s += $6} END {print s}", trace)
    ours, memory = measure(iowatt, "trace", "stats", trace)
    print(f"2 million rows: {ours:.3f} s against mawk's {mawk:.3f} s ({mawk / ours:.1f} times), {memory} KiB")
    generate(20_000_000)
    longer, more_memory = measure(iowatt, "trace", "stats", trace)
    print(f"20 million rows: {longer:.3f} s, {more_memory} KiB")
    return 0 if mawk >= 2 * ours and more_memory <= 1.05 * memory else 1


if __name__ == "__main__":
    default = pathlib.Path(__file__).parents[2] / "build" / "release" / "iowatt"
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(main(sys.argv[1] if len(sys.argv) > 1 else str(default), f"{folder}/trace.csv"))
