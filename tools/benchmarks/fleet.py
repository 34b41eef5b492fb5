#!/usr/bin/env python3
"""Times the PlanetLab day and the large fleet, beside CloudSim 3.0.3 if it is given. It needs IOWATT_DATA.

Without CloudSim, times are set against a mawk pass over 2 million rows. The exit code is 1 when a target is missed.
"""
import argparse
import json
import os
import pathlib
import re
import shutil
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


def planetlab(lab: Program, classpath: str | None, mawk: float) -> tuple[Targets, float]:
    """Also returns CloudSim's time for thr-mmt, or a stand-in for it."""
    targets: Targets = []
    times = []
    for method in POLICIES:
        command = lab.run_command(ROOT / "scenarios/planetlab.yaml", "--set", f"policy={method}-mmt")
        ours = best_of(3, {method: command})[method]
        (run,) = json.loads(ours.output)["runs"]
        kwh = run["energy_j"]["total"] / 3.6e6
        print(f"{method}-mmt: {kwh:.2f} kWh, {run['placement']['migrations']} migrations, SLATAH "
              f"{run['slo']['slatah']:.2%}; {ours.seconds:.2f} s, {ours.megabytes:.0f} MB", flush=True)
        if not classpath:
            targets.append((f"mawk passes for {method}-mmt", ours.seconds / mawk, 70 / 30))
            continue
        peer, (peer_kwh, migrations, slatah) = run_cloudsim(lab, classpath, method)
        times.append(peer.seconds)
        print(f"  CloudSim: {peer_kwh:.2f} kWh, {migrations:.0f} migrations, SLATAH {slatah}%; {peer.seconds:.1f} s, "
              f"{peer.megabytes:.0f} MB", flush=True)
        targets += [(f"of CloudSim's time for {method}-mmt", ours.seconds / peer.seconds, 1 / 30),
                    ("of its memory", ours.megabytes / peer.megabytes, 0.1),
                    ("from its energy", abs(kwh / peer_kwh - 1), 0.05)]
    # CloudSim's day is about 70 such passes.
    return targets, times[0] if times else 70 * mawk


def fleet(lab: Program, peer_seconds: float) -> Targets:
    costs = {}
    for name, hosts, duration in (("fleet", 10000, "1d"), ("tenth", 1000, "1d"), ("hundredth", 100, "1d"),
                                  ("hundredth for 10 days", 100, "10d")):
        command = lab.run_command(ROOT / "scenarios/fleet.yaml", f"--set=hosts.0.count={hosts}",
                                  f"--set=guests.0.count={5 * hosts}", f"--set=duration={duration}",
                                  "--set=guests.0.cpu.loop=true")
        costs[name] = measure(command)
        print(f"{name}: {costs[name].seconds:.2f} s, {costs[name].megabytes:.0f} MB", flush=True)
    whole, tenth, small, longer = costs.values()
    return [("times CloudSim's day for the fleet", whole.seconds / peer_seconds, 5), ("MB", whole.megabytes, 2000),
            ("times the time of a tenth of it", whole.seconds / tenth.seconds, 12),
            ("times the time for ten times the days", longer.seconds / small.seconds, 12)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--iowatt", default=str(ROOT / "build/release/iowatt"), help="the program")
    parser.add_argument("--cloudsim", metavar="CLASSPATH", help="CloudSim, its examples and commons-math3, built")
    parser.add_argument("--no-fleet", action="store_true", help="time the PlanetLab day only")
    arguments = parser.parse_args()
    if not os.environ.get("IOWATT_DATA") or not shutil.which("mawk"):
        parser.error("it needs IOWATT_DATA and mawk")
    with tempfile.TemporaryDirectory() as folder:
        lab = Program(arguments.iowatt, pathlib.Path(folder))
        (lab.folder / "rows.csv").write_text("128166372000000000,bench,0,Read,17179869184,16384,1000\n" * 2_000_000)
        mawk = best_of(3, {"": ["mawk", "-F,", "{s += $6} END {print s}", lab.folder / "rows.csv"]})[""].seconds
        targets, peer_seconds = planetlab(lab, arguments.cloudsim, mawk)
        check_targets(targets + ([] if arguments.no_fleet else fleet(lab, peer_seconds)))


if __name__ == "__main__":
    main()
