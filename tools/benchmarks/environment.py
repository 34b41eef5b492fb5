#!/usr/bin/env python3
"""Measures the steps a second of iowatt.gym.PlacementEnv: 20 hosts at fluid fidelity, and random valid actions."""
import os
import time

import numpy

from iowatt.gym import PlacementEnv
from sections import ROOT, check_targets

EPISODES = 10


def cpu_seconds() -> float:
    """Of this process, and of the programs that have ended."""
    return sum(os.times()[:4])


def main() -> None:
    random = numpy.random.default_rng(1)
    with PlacementEnv(ROOT / "examples/python/arrivals.yaml") as env:
        steps, stepping, start, cpu_before = 0, 0.0, time.perf_counter(), cpu_seconds()
        for seed in range(EPISODES):
            observation, _ = env.reset(seed=seed)
            begun, done = time.perf_counter(), False
            while not done:
                valid = observation["action_mask"].nonzero()[0]
                observation, _, done, _, _ = env.step(valid[int(random.random() * len(valid))])
                steps += 1
            stepping += time.perf_counter() - begun
        whole, cpu = time.perf_counter() - start, cpu_seconds() - cpu_before
    print(f"{steps} steps in {EPISODES} episodes; a reset takes {1000 * (whole - stepping) / EPISODES:.0f} ms")
    print(f"Steps a second: {steps / stepping:.0f}; with the resets {steps / whole:.0f}")
    print(f"Steps for each second of CPU time, with the resets: {steps / cpu:.0f}")
    check_targets([("ms a step", 1000 * stepping / steps, 0.5)])


if __name__ == "__main__":
    main()
