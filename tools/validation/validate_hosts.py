#!/usr/bin/env python3
"""Sets hosts beside measurements, for docs/models/validation.md. Reads $IOWATT_DATA/measured."""
import itertools
import math
from typing import Callable, Sequence

from measured import MeteredLab, Pairs, Point, median_and_worst
from sections import Rows, print_sections

IDLE_WATTS, WATTS_PER_CORE = 100, 10


def is_fitted(point: Point) -> bool:
    """Whether the CPU model was fitted to this run: one job, in the first figure of Ren et al."""
    return point["numjobs"] == "1" and point["figure"].startswith("fig-1-")


def cpu_us(point: Point) -> float:
    return 1e6 * float(point["cpu_cores"]) / float(point["iops"])


class Lab(MeteredLab):
    def io_uring_points(self) -> list[Point]:
        """Without the runs in which many jobs take turns on one core, whose switching the model leaves out."""
        return [point for point in self.points("980-pro-cpu")
                if point["cores_allowed"] != "1" or point["numjobs"] == "1"]

    def repeat(self, point: Point, fidelity: str = "request") -> tuple[float, float]:
        """The IOPS, and the CPU microseconds of a request, with a volume for each of fio's jobs."""
        cores = int(point["cores_allowed"])
        host = {"cores": cores, "memory": "64GiB", "io_cpu": "io-uring", "idle_power": f"{IDLE_WATTS}W",
                "max_power": f"{IDLE_WATTS + WATTS_PER_CORE * cores}W"}
        io = {"rw": "randread", "bs": round(float(point["bs_kib"]) * 1024), "iodepth": point["iodepth"],
              "time_based": True}
        run, = self.runs({"duration": "400ms", "warm_up": "100ms", "fidelity": fidelity, "policy": "first-fit",
                          "hosts": [{"model": host, "devices": [{"base": "samsung-980-pro", "state": "steady"}]}],
                          "guests": [{"cores": cores, "memory": "1GiB", "cpu": 0,
                                      "volumes": [{"count": point["numjobs"], "size": "3GiB", "io": io}]}]})
        return run["io"]["iops"], 1e6 * run["energy_j"]["cpu_io"] / WATTS_PER_CORE / run["io"]["completed"]

    def io_uring_errors(self, points: Sequence[Point], fidelity: str = "request") -> tuple[Pairs, Pairs]:
        """In IOPS, and in CPU time."""
        runs = [self.repeat(point, fidelity) for point in points]
        return ([(iops, float(point["iops"])) for (iops, _), point in zip(runs, points)],
                [(cpu, cpu_us(point)) for (_, cpu), point in zip(runs, points)])

    def cluster_days(self) -> list[list[dict[str, float]]]:
        """The readings of each day, for the mean host."""
        return [[{"load": float(point["cpu_util"]), "watts": float(point["power_w"]) / float(point["hosts_metered"])}
                 for point in points]
                for _, points in itertools.groupby(self.points("surf-cluster-power"),
                                                   lambda point: int(point["start_s"]) // 86400)]

    def cluster_error(self, day: int) -> float:
        """In the energy of a run of that day, on a host that was calibrated on the other days."""
        days = self.cluster_days()
        tested = days.pop(day)
        self.held_out([reading for other in days for reading in other], tested, "--base", "dell-r730")
        trace = self.table("load.csv", [{"time": 300 * i, "cpu": f"{100 * reading['load']:.3f}%"}
                                        for i, reading in enumerate(tested)])
        run, = self.runs({"duration": "1d", "step": "5min", "policy": "first-fit",
                          "hosts": [{"model": str(self.folder / "fitted.yaml")}],
                          "guests": [{"cores": 44, "memory": "1GiB", "cpu": {"trace": str(trace)}}]})
        return float(run["energy_j"]["total"] / (300 * sum(reading["watts"] for reading in tested)) - 1)


def io_uring_section(lab: Lab) -> Rows:
    rows: Rows = [["Runs", "Fidelity", "Count", "IOPS error, median", "Worst", "CPU time error, median", "Worst"]]
    for fitted, title in (True, "Fitted"), (False, "Not fitted"):
        points = [point for point in lab.io_uring_points() if is_fitted(point) == fitted]
        for fidelity in "request", "fluid":
            iops, cpu = lab.io_uring_errors(points, fidelity)
            rows.append([title, f"`{fidelity}`", len(points), *median_and_worst(iops), *median_and_worst(cpu)])
    return rows


def io_uring_fit_section(lab: Lab) -> Rows:
    """The four constants of energy/io_cpu_model.cpp. A run that filled its core counts tenfold."""
    points = [point for point in lab.io_uring_points() if is_fitted(point)]

    def misfit(constants: Sequence[float]) -> float:
        request, page, wake_up, gathering = constants
        total = 0.0
        for point in points:
            pages = max(float(point["bs_kib"]) / 4, 1)
            cost = request + page * pages + wake_up / (1 + float(point["iops"]) * gathering / 1e6)
            total += (10 if float(point["cpu_cores"]) == 1 else 1) * math.log(cost / cpu_us(point)) ** 2
        return total
    best = [2.0, 0.1, 8.0, 30.0]
    for step, index in itertools.product([0.1, 0.03, 0.01] * 100, range(4)):
        best = min(([value * (factor if i == index else 1) for i, value in enumerate(best)]
                    for factor in (1, 1 + step, 1 - step)), key=misfit)
    return [["request, us", "page, us", "wake_up, us", "gathering, us"], [f"{value:.3g}" for value in best]]


def cluster_section(lab: Lab) -> Rows:
    return [["Day left out", "Error of its energy"], *([day + 1, f"{lab.cluster_error(day):+.1%}"] for day in range(3))]


SECTIONS: dict[str, Callable[[Lab], Rows]] = {
    "io-uring": io_uring_section, "io-uring-fit": io_uring_fit_section, "cluster": cluster_section}


if __name__ == "__main__":
    print_sections(__doc__, Lab, SECTIONS)
