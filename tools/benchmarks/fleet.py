#!/usr/bin/env python3
"""Times the PlanetLab day and the large fleet, beside CloudSim 3.0.3 if it is given. It needs IOWATT_DATA.

The exit code is 1 when a target is missed.
"""
import argparse
import json
import os
import pathlib
import re
import tempfile

from sections import ROOT, Cost, Program, best_of, check_targets, measure

POLICIES = {"thr": 0.8, "iqr": 1.5, "mad": 2.5, "lr": 1.2}
# Java runs this from source. The example's own classes fix their input folder and print every event.
LAUNCHER = """public class Launcher { public static void main(String[] a) {
  new org.cloudbus.cloudsim.examples.power.planetlab.PlanetLabRunner(false, false, a[0], a[1], a[2], a[3], "mmt", a[4]);
}}"""
Targets = list[tuple[str, float, float]]


def run_cloudsim(lab: Program, classpath: str, method: str) -> tuple[Cost, list[float]]:
    """Its cost, and its kWh, migrations and SLATAH in percent."""
    (lab.folder / "Launcher.java").write_text(LAUNCHER)
    cost = measure(["java", "-cp", classpath, lab.folder / "Launcher.java", lab.data / "planetlab", lab.folder,
                    "20110303", method, POLICIES[method]])
    labels = ("Energy consumption", "Number of VM migrations", "SLA time per active host")
    return cost, [float(re.findall(label + r": ([\d.]+)", cost.output)[-1]) for label in labels]


def planetlab(lab: Program, classpath: str | None) -> Targets:
    targets: Targets = []
    for method in POLICIES:
        command = lab.run_command(ROOT / "scenarios/planetlab.yaml", "--set", f"policy={method}-mmt")
        ours = best_of(3, {method: command})[method]
        (run,) = json.loads(ours.output)["runs"]
        kwh = run["energy_j"]["total"] / 3.6e6
        print(f"{method}-mmt: {kwh:.2f} kWh, {run['placement']['migrations']} migrations, SLATAH "
              f"{run['slo']['slatah']:.2%}; {ours.seconds:.2f} s, {ours.megabytes:.0f} MB", flush=True)
        if not classpath:
            continue
        peer, (peer_kwh, migrations, slatah) = run_cloudsim(lab, classpath, method)
        print(f"  CloudSim: {peer_kwh:.2f} kWh, {migrations:.0f} migrations, SLATAH {slatah}%; {peer.seconds:.1f} s, "
              f"{peer.megabytes:.0f} MB", flush=True)
        targets += [(f"of CloudSim's time for {method}-mmt", ours.seconds / peer.seconds, 1 / 30),
                    ("of its memory", ours.megabytes / peer.megabytes, 0.1),
                    ("from its energy", abs(kwh / peer_kwh - 1), 0.05)]
    return targets


def fleet(lab: Program) -> Targets:
    def cost(hosts: int, duration: str, fidelity: str = "fluid") -> Cost:
        spent = measure(lab.run_command(
            ROOT / "scenarios/fleet.yaml", f"--set=hosts.0.count={hosts}", f"--set=guests.0.count={5 * hosts}",
            f"--set=duration={duration}", f"--set=fidelity={fidelity}", "--set=guests.0.cpu.loop=true"))
        print(f"| {hosts:,} | {duration} | `{fidelity}` | {spent.seconds:.2f} | {spent.megabytes:,.0f} |", flush=True)
        return spent

    print("| Hosts | Simulated | Fidelity | Seconds | MB |\n|---|---|---|---|---|")
    day, ten_days, large, sampled = cost(1000, "1d"), cost(1000, "10d"), cost(10_000, "1d"), cost(10_000, "1d", "auto")
    targets = [("times the time for ten times the days", ten_days.seconds / day.seconds, 12.0),
               ("times the time of fluid for auto", sampled.seconds / large.seconds, 3),
               ("MB for auto", sampled.megabytes, 2000)]
    for name, small, big in ("day", day, large), ("hour", cost(10_000, "1h"), cost(100_000, "1h")):
        targets += [(f"times the {name}'s time for ten times the hosts", big.seconds / small.seconds, 12),
                    ("times its memory", big.megabytes / small.megabytes, 12)]
    return targets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iowatt", default=str(ROOT / "build/release/iowatt"), help="the program")
    parser.add_argument("--cloudsim", metavar="CLASSPATH", help="CloudSim, its examples and commons-math3, built")
    parser.add_argument("--no-fleet", action="store_true", help="time the PlanetLab day only")
    arguments = parser.parse_args()
    if not os.environ.get("IOWATT_DATA"):
        parser.error("it needs IOWATT_DATA")
    with tempfile.TemporaryDirectory() as folder:
        lab = Program(arguments.iowatt, pathlib.Path(folder))
        check_targets(planetlab(lab, arguments.cloudsim) + ([] if arguments.no_fleet else fleet(lab)))


if __name__ == "__main__":
    main()
