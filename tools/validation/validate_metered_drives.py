#!/usr/bin/env python3
"""Sets drives beside watt-meters and measured tails, for docs/models/validation.md. Reads $IOWATT_DATA/measured."""
import statistics
from typing import Any, Callable, Mapping, Sequence

from measured import MeteredLab, Pairs, Point, median_and_worst, median_error, pairs_of
from sections import Rows, print_sections

METERED = {"samsung-980-pro": ("980-pro-power", ""), "solidigm-d7-p5510": ("data-center-ssd-power", "Intel D7-P5510")}
LOADED = {"s0": "samsung-pm9a3", "k4": "kioxia-cm7-r", "mp0": "micron-7450-max", "i0": None}
UNRELATED_BASE = "samsung-pm1735"


class Lab(MeteredLab):
    def bench(self, device: str, *words: object, **options: object) -> Any:
        return self.run("bench", "--device", device, "--time_based", *words,
                        *(f"--{key}={value}" for key, value in options.items()))

    def watts(self, device: str, *words: object, **options: object) -> float:
        run = self.bench(device, *words, **options)
        return float(run["energy_j"]["total"] / run["duration_s"])

    def power_rows(self, preset: str) -> list[dict[str, str]]:
        """The busy rows with a known rate, as a table for `calibrate`."""
        experiment, drive = METERED[preset]
        return [{"rw": point["rw"], "bs_kib": point["bs_kib"], "iodepth": point["iodepth"], "size": "10g",
                 "numjobs": point.get("numjobs", "1"), "power_state": point["power_state"], "iops": point["iops"],
                 "watts": point["ssd_w"]}
                for point in self.points(experiment) if point.get("drive", "") == drive and point["iops"]]

    def preset_power(self, preset: str, fidelity: str = "request") -> Pairs:
        """A host held the P5510's small reads to 300k IOPS, so those run at the measured rate."""
        pairs = []
        for row in self.power_rows(preset):
            paced = {"rate_iops": row["iops"]} if row["rw"] == "randread" and float(row["iops"]) > 290e3 else {}
            watts = self.watts(preset, f"--set=power_state={row['power_state']}", fidelity=fidelity, rw=row["rw"],
                               bs=row["bs_kib"] + "k", iodepth=row["iodepth"], numjobs=row["numjobs"], size="10g",
                               ramp_time="500ms", runtime="500ms", **paced)
            pairs.append((watts, float(row["watts"])))
        return pairs

    def cleaning_power(self) -> dict[str, tuple[float, float]]:
        minutes = self.points("980-pro-cleaning-power")
        measured = {"fresh": [m for m in minutes if int(m["to_s"]) <= 240],
                    "steady": [m for m in minutes if int(m["from_s"]) >= 300]}
        return {state: (self.watts("samsung-980-pro", state=state, rw="randwrite", bs="4k", ramp_time=2, runtime=3),
                        statistics.mean(float(m["ssd_w"]) for m in rows)) for state, rows in measured.items()}

    def load_rows(self, unit: str) -> list[dict[str, object]]:
        """The loads below saturation, as a table for `calibrate`. The rest repeat one state."""
        def row_of(point: Point) -> dict[str, object]:
            reads, writes = int(point["offered_read_iops"]), int(point["offered_write_iops"])
            return {"rw": "randrw", "bs_kib": 4, "size": "100%", "iodepth": 448, "offered_iops": reads + writes,
                    "rwmixread": round(100 * reads / (reads + writes), 2),
                    **{key: point[key] for key in ("read_mean_us", "read_p99_us", "write_mean_us", "write_p99_us")}}
        return [row_of(point) for point in self.points("data-center-ssd-latency")
                if point["unit"] == unit and point["saturated"] == "0"]

    def preset_tails(self, unit: str) -> list[dict[str, object]]:
        """In the form of the results of `calibrate`."""
        results = []
        for row in self.load_rows(unit):
            rate, reads = float(str(row["offered_iops"])), float(str(row["rwmixread"]))
            io = self.bench(str(LOADED[unit]), state="steady", rw="randrw", rwmixread=reads, iodepth=448,
                            rate_iops=f"{rate * reads / 100:.0f},{rate * (1 - reads / 100):.0f}",
                            rate_process="poisson", ramp_time="500ms", runtime=3)["jobs"][0]["io"]
            results.append({f"{kind}_{side}_p99_us": value for side in ("read", "write") for kind, value in (
                ("simulated", io[side]["latency_us"]["p99"]), ("measured", float(str(row[f"{side}_p99_us"]))))})
        return results

    def hdd_power(self, preset: str, drive: str) -> Pairs:
        point = next(point for point in self.points("hdd-power") if point["drive"] == drive)
        jobs = {"random_read_w": ("randread", "4k"), "random_write_w": ("randwrite", "4k"),
                "seq_read_w": ("read", "128k"), "seq_write_w": ("write", "128k")}
        return [(self.watts(preset, rw=rw, bs=bs, iodepth=16, ramp_time=5, runtime=10), float(point[column]))
                for column, (rw, bs) in jobs.items() if point[column]]


def within_factor_2(pairs: Pairs) -> int:
    return sum(0.5 <= simulated / measured <= 2 for simulated, measured in pairs)


def tail_cells(results: Sequence[Mapping[str, object]]) -> list[str]:
    writes = pairs_of(results, "write_p99_us")
    return [f"{median_error(pairs_of(results, 'read_p99_us')):.1%}", f"{within_factor_2(writes)} of {len(writes)}"]


def power_section(lab: Lab) -> Rows:
    rows: Rows = [["Drive", "Figures from", "Points", "Error, median", "Worst"]]
    for preset in METERED:
        held_out = pairs_of(lab.both_halves(lab.power_rows(preset), "--base", "samsung-960-pro"), "watts")
        for source, pairs in (("A fit to every other point", held_out), ("The preset", lab.preset_power(preset)),
                              ("The preset, `fluid`", lab.preset_power(preset, "fluid"))):
            rows.append([f"`{preset}`", source, len(pairs), *median_and_worst(pairs)])
    return rows


def cleaning_section(lab: Lab) -> Rows:
    return [["State", "Simulated W", "Measured W"],
            *([state, f"{ours:.2f}", f"{theirs:.2f}"] for state, (ours, theirs) in lab.cleaning_power().items())]


def hdd_section(lab: Lab) -> Rows:
    return [["Preset", "Error, median", "Worst"],
            *([f"`{preset}`", *median_and_worst(lab.hdd_power(preset, drive))] for preset, drive in (
                ("seagate-constellation-es3", "Constellation ES.3"), ("nearline-20tb", "Exos X20")))]


def tails_section(lab: Lab) -> Rows:
    names = {point["unit"]: point["drive"] for point in lab.points("data-center-ssd-latency")}
    rows: Rows = [["Drive", "Held out: read p99 error, median", "Write p99 within a factor of 2",
                   "Preset: read p99 error", "Write p99 within a factor of 2"]]
    held_out = {unit: lab.both_halves(lab.load_rows(unit), "--base", UNRELATED_BASE) for unit in LOADED}
    for unit, results in held_out.items():
        of_preset = tail_cells(lab.preset_tails(unit)) if LOADED[unit] else ["-", "-"]
        rows.append([names[unit], *tail_cells(results), *of_preset])
    return [*rows, ["All", *tail_cells([result for results in held_out.values() for result in results]), "", ""]]


def fill_section(lab: Lab) -> Rows:
    points = lab.points("data-center-ssd-latency", "write_amplification.csv")[1:]
    simulated = [lab.bench("micron-7450-max", f"--set=fill={point['fill']}", state="steady", rw="randwrite", iodepth=64,
                           size=f"{float(point['fill']):.0%}", runtime=2)["io"]["write_amplification"]
                 for point in points]
    return [["Share of the drive in use", *(f"{float(point['fill']):.0%}" for point in points)],
            ["Measured", *(f"{float(point['write_amplification']):.2f}" for point in points)],
            ["Simulated", *(f"{value:.2f}" for value in simulated)]]


SECTIONS: dict[str, Callable[[Lab], Rows]] = {
    "power": power_section, "cleaning": cleaning_section, "hdd": hdd_section, "tails": tails_section,
    "fill": fill_section}


if __name__ == "__main__":
    print_sections(__doc__, Lab, SECTIONS)
