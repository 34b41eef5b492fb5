#!/usr/bin/env python3
"""Times 1,000 hosts, 2,000 drives and 5,000 volumes at request fidelity, with 1,024 open files at most, beside
`iowatt replay` of the trace that the volumes replay. The exit code is 1 when a target is missed."""
import argparse
import json
import pathlib
import resource
import tempfile

from replay import write_traces
from sections import ROOT, Program, best_of, check_targets


def fleet(trace: pathlib.Path, seconds: int) -> dict[str, object]:
    """Each volume replays the trace from a point of its own, at 200 requests a second, within 256 MiB."""
    io = {"trace": str(trace), "loop": True, "stagger": "19ms", "speed": 0.01}
    return {"duration": f"{seconds}s", "policy": "spread",
            "hosts": [{"count": 1000, "model": {"base": "hp-ml110-g5", "memory": "16GiB"},
                       "devices": [{"base": "samsung-840-pro", "count": 2}]}],
            "guests": [{"count": 5000, "cores": 0.25, "cpu": "20%",
                        "volumes": [{"size": "256MiB", "fit": "wrap", "io": io}]}]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iowatt", default=str(ROOT / "build/release/iowatt"), help="the program")
    parser.add_argument("--seconds", type=int, default=60, help="simulated time; a second is a million requests")
    parser.add_argument("--rounds", type=int, default=2, help="each time is the least of so many")
    arguments = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_NOFILE, (1024, 1024))
    with tempfile.TemporaryDirectory() as folder:
        lab = Program(arguments.iowatt, pathlib.Path(folder))
        write_traces(lab.folder, 2_000_000)
        trace = lab.folder / "trace.csv"
        scenario = fleet(trace, arguments.seconds)
        costs = best_of(arguments.rounds, {
            "replay": [lab.program, "replay", trace, "--device=samsung-840-pro", "--json"],
            "fleet, one thread": lab.run_command(scenario, "--threads=1"),
            "fleet, two threads": lab.run_command(scenario, "--threads=2")})

    print("| Run | Requests | Seconds | ns a request | MB |\n| --- | --- | --- | --- | --- |")
    each = []
    for label, cost in costs.items():
        result = json.loads(cost.output)
        requests = result.get("runs", [result])[0]["io"]["completed"]
        each.append(1e9 * cost.seconds / requests)
        print(f"| {label} | {requests:,} | {cost.seconds:.2f} | {each[-1]:.0f} | {cost.megabytes:.0f} |")
    check_targets([("times the replay's cost of a request, on one thread", each[1] / each[0], 2),
                   ("of one thread's time on two", each[2] / each[1], 1 / 1.6)])


if __name__ == "__main__":
    main()
