#!/usr/bin/env python3
"""Trains a placement agent with NumPy alone, and sets it beside three built-in policies on seeds that it has not seen.

The agent gives each slot a score, a weighted sum of the slot's features, and takes the best valid one. The weights are
found by the cross-entropy method: draw many, keep the best few, and draw again around those.
"""
import argparse
import pathlib
from typing import Any

import numpy
from numpy.typing import NDArray

import iowatt
from iowatt.gym import GUEST_FEATURES, SLOT_FEATURES, PlacementEnv

SCENARIO = pathlib.Path(__file__).with_name("arrivals.yaml")
UNSEEN_SEEDS = list(range(1001, 1011))
Weights = NDArray[numpy.float64]  # One row for guests without an objective, and one for those with.


def play(env: PlacementEnv, weights: Weights, seed: int) -> tuple[float, dict[str, Any]]:
    """An episode's return, and its run's figures."""
    observation, info = env.reset(seed=seed)
    total, done = 0.0, False
    while not done:
        has_objective = int(observation["guest"][GUEST_FEATURES.index("has_objective")])
        scores = numpy.append(observation["slots"] @ weights[has_objective], 0)  # The last action rejects.
        action = numpy.where(observation["action_mask"], scores, -numpy.inf).argmax()
        observation, reward, done, _, info = env.step(int(action))
        total += reward
    return total, info["run"]


def train(env: PlacementEnv, generations: int, population: int = 30, kept: int = 6) -> Weights:
    random = numpy.random.default_rng(1)
    mean, spread = numpy.zeros((2, len(SLOT_FEATURES))), numpy.ones((2, len(SLOT_FEATURES)))
    for generation in range(generations):
        drawn = random.normal(mean, spread, (population, *mean.shape))
        returns = numpy.array([play(env, weights, seed=generation)[0] for weights in drawn])
        best = drawn[numpy.argsort(-returns)[:kept]]
        mean, spread = best.mean(axis=0), best.std(axis=0) + 0.1
        print(f"Generation {generation + 1}: median return {numpy.median(returns):.2f}", flush=True)
    return mean


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generations", type=int, default=10)
    parser.add_argument("--duration", default="4h", help="of an episode")
    arguments = parser.parse_args()
    with PlacementEnv(SCENARIO, {"duration": arguments.duration}) as env:
        weights = train(env, arguments.generations)
        runs = {"agent": [play(env, weights, seed)[1] for seed in UNSEEN_SEEDS]}
    others = {"duration": arguments.duration, "policy": ["random", "first-fit", "io-aware"], "seed": UNSEEN_SEEDS}
    for run in iowatt.run(SCENARIO, others).summary["runs"]:
        runs.setdefault(run["parameters"]["policy"], []).append(run)

    print(f"\n{'policy':10}{'kWh':>8}{'time violated':>15}{'rejected':>10}")
    for name, results in runs.items():
        kwh, violated, rejected = numpy.mean([(run["energy_j"]["total"] / 3.6e6, run["slo"]["violation_time_share"],
                                               run["placement"]["rejected"]) for run in results], axis=0)
        print(f"{name:10}{kwh:8.3f}{violated:15.2%}{rejected:10.1f}")


if __name__ == "__main__":
    main()
