#!/usr/bin/env python3
"""Runs io-aware and the other policies on the scenarios of docs/models/io-aware.md, and prints that page's tables."""
import functools
import json
import pathlib
import sys

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "benchmarks"))
from sections import ROOT, Program, Rows, print_sections  # noqa: E402

POLICIES = ["io-aware", "first-fit", "best-fit", "spread", "random", "power-aware", "cinder", "thr-mmt", "gray-box",
            "weighted-mean", "quota", "mape-k", "bsds"]


def compare(name: str, lab: Program) -> Rows:
    command = lab.run_command(ROOT / "scenarios" / f"{name}.yaml", f"--set=policy={json.dumps(POLICIES)}")
    groups = json.loads(lab.text(*command[1:]))["groups"]
    ours = groups[0]["mean"]["energy_j"]["total"]
    rows: Rows = [["Policy", "kWh", "Against io-aware", "Violating volumes", "Time violated", "Rejected", "Migrations"]]
    for group in sorted(groups, key=lambda group: float(group["mean"]["energy_j"]["total"])):
        joules, slo, placement = group["mean"]["energy_j"]["total"], group["mean"]["slo"], group["mean"]["placement"]
        rows.append([group["parameters"]["policy"], f"{joules / 3.6e6:.4g}", f"{joules / ours - 1:+.1%}",
                     f"{slo['violating_volumes']:.3g} of {slo['volumes']:.3g}", f"{slo['violation_time_share']:.2%}",
                     f"{placement['rejected']:.3g}", f"{placement['migrations']:.0f}"])
    return rows


if __name__ == "__main__":
    print_sections(__doc__, Program,
                   {name: functools.partial(compare, name) for name in ("demo", "msr-policies", "office-day")})
