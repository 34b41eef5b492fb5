#!/usr/bin/env python3
"""Times `iowatt replay` on a trace of 2 million requests, beside one mawk pass over it and, if given, MQSim.

The trace has Poisson arrivals at 20,000 a second, 70% reads and sizes of 4 to 32 KiB, uniform over 32 GiB. The exit
code is 1 when a target is missed.
"""
import argparse
import json
import os
import pathlib
import random
import re
import tempfile
from typing import Sequence

from sections import ROOT, Cost, best_of, check_targets, measure

# The drive of MQSim's ssdconfig.xml.
LIKE_MQSIM = """\
{kind: ssd, capacity: 476GiB, over_provisioning: 7.5%, interface: nvme, queue_depth: 512, read_link: 4GB/s,
 write_link: 4GB/s, read_command: 1us, write_command: 1us, read_overhead: 0, write_overhead: 0, channels: 8,
 dies_per_channel: 8, planes: 2, page_size: 8KiB, pages_per_block: 256, channel_rate: 333MB/s, read_time: 75us,
 program_time: 750us, erase_time: 3800us, erase_suspend: true, suspend_time: 700us, write_buffer: 256MiB}
"""


def write_traces(folder: pathlib.Path, requests: int) -> None:
    draw = random.Random(1)
    ticks = 0
    with open(folder / "trace.csv", "w") as msr, open(folder / "trace.mqsim", "w") as mqsim:
        for _ in range(requests):
            ticks += round(draw.expovariate(1 / 500))
            reads = draw.random() < 0.7
            size = 4096 * (1 + int(8 * draw.random()))
            offset = 4096 * int(draw.random() * ((32 << 30) - size) / 4096)
            msr.write(f"{128166372000000000 + ticks},bench,0,{'Read' if reads else 'Write'},{offset},{size},1000\n")
            mqsim.write(f"{100 * ticks} 0 {offset // 512} {size // 512} {int(reads)}\n")


def run_mqsim(program: pathlib.Path, folder: pathlib.Path) -> tuple[Cost, float]:
    """Its cost, and its mean latency in microseconds."""
    flow = {"Priority_Class": "HIGH", "Device_Level_Data_Caching_Mode": "WRITE_CACHE", "Channel_IDs": "0,1,2,3,4,5,6,7",
            "Chip_IDs": "0,1,2,3", "Die_IDs": "0,1", "Plane_IDs": "0,1", "Initial_Occupancy_Percentage": 70,
            "File_Path": folder / "trace.mqsim", "Percentage_To_Be_Executed": 100, "Relay_Count": 1,
            "Time_Unit": "NANOSECOND"}
    text = "".join(f"<{key}>{value}</{key}>" for key, value in flow.items())
    for tag in "IO_Flow_Parameter_Set_Trace_Based", "IO_Scenario", "MQSim_IO_Scenarios":
        text = f"<{tag}>{text}</{tag}>"
    (folder / "workload.xml").write_text(f'<?xml version="1.0" encoding="us-ascii"?>\n{text}\n')
    cost = measure([program, "-i", program.parent / "ssdconfig.xml", "-w", folder / "workload.xml"])
    results = (folder / "workload_scenario_1.xml").read_text()
    return cost, float(re.findall(r"<Device_Response_Time>([\d.]+)<", results)[0])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iowatt", default=ROOT / "build/release/iowatt", help="the program")
    parser.add_argument("--mqsim", type=pathlib.Path, help="a built MQSim, with its ssdconfig.xml beside it")
    parser.add_argument("--rounds", type=int, default=5, help="each time is the least of so many")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        write_traces(folder, 2_000_000)
        os.sync()
        (folder / "drive.yaml").write_text(LIKE_MQSIM)
        trace = folder / "trace.csv"
        replay = [arguments.iowatt, "replay", trace, "--json", "--device"]
        drives: dict[str, Sequence[object]] = {
            "samsung-840-pro": ["samsung-840-pro"], "MQSim's geometry": [folder / "drive.yaml"],
            "steady samsung-pm1735": ["samsung-pm1735", "--state=steady"],
            "steady samsung-840-pro": ["samsung-840-pro", "--state=steady"],
            "ten times the requests": ["samsung-840-pro", "--repeat=10"]}
        costs = best_of(arguments.rounds, {"mawk": ["mawk", "-F,", "{sum += $6} END {print sum}", trace],
                                           **{label: [*replay, *drive] for label, drive in drives.items()}})
        latencies = {label: json.loads(costs[label].output)["io"]["latency_us"]["mean"] for label in drives}
        if arguments.mqsim:
            costs["MQSim"], latencies["MQSim"] = run_mqsim(arguments.mqsim.resolve(), folder)

    print("| Run | Seconds | mawk passes | MB | Mean latency, us |\n| --- | --- | --- | --- | --- |")
    for label, cost in costs.items():
        print(f"| {label} | {cost.seconds:.3f} | {cost.seconds / costs['mawk'].seconds:.2f} | {cost.megabytes:.0f} | "
              + (f"{latencies[label]:,.0f} |" if label in latencies else "|"))
    plain, tenfold, like = costs["samsung-840-pro"], costs["ten times the requests"], costs["MQSim's geometry"]
    steady = max(costs[label].seconds for label in drives if label.startswith("steady"))
    targets = [("mawk passes", max(plain.seconds, like.seconds) / costs["mawk"].seconds, 2),
               ("mawk passes in the steady state", steady / costs["mawk"].seconds, 6),
               ("MB", plain.megabytes, 200),
               ("times as long for ten times the requests", tenfold.seconds / plain.seconds, 12),
               ("times the memory for ten times the requests", tenfold.megabytes / plain.megabytes, 1.05)]
    if arguments.mqsim:
        targets += [("of MQSim's time", like.seconds / costs["MQSim"].seconds, 1 / 50),
                    ("of MQSim's memory", like.megabytes / costs["MQSim"].megabytes, 1 / 10)]
    check_targets(targets)


if __name__ == "__main__":
    main()
