"""What the validations against meters share: the tables of $IOWATT_DATA/measured, and summaries of errors."""
import csv
import pathlib
import statistics
import sys
from typing import Any, Iterable, Mapping, Sequence

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "benchmarks"))
from sections import Program  # noqa: E402

Point = dict[str, str]
Pairs = list[tuple[float, float]]  # Simulated, then measured.


class MeteredLab(Program):
    def points(self, experiment: str, file: str = "points.csv") -> list[Point]:
        with open(self.data / "measured" / experiment / file, newline="") as table:
            return list(csv.DictReader(table))

    def table(self, name: str, rows: Sequence[Mapping[str, object]]) -> pathlib.Path:
        with open(self.folder / name, "w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
        return self.folder / name

    def held_out(self, fitted: Sequence[Mapping[str, object]], tested: Sequence[Mapping[str, object]],
                 *words: object) -> Any:
        """What `iowatt calibrate` says of the rows `tested`, when it fits the rows `fitted`."""
        return self.run("calibrate", self.table("fitted.csv", fitted), "--test", self.table("tested.csv", tested),
                        "--folds", 0, "-o", self.folder / "fitted.yaml", *words)["test"]

    def both_halves(self, rows: Sequence[Mapping[str, object]], *words: object) -> list[Any]:
        """Each row, as a fit to every other row predicts it."""
        return [result for half in (0, 1)
                for result in self.held_out(rows[half::2], rows[1 - half::2], *words)["results"]]


def errors(pairs: Iterable[tuple[float, float]]) -> list[float]:
    return [abs(simulated / measured - 1) for simulated, measured in pairs]


def median_error(pairs: Pairs) -> float:
    return statistics.median(errors(pairs))


def median_and_worst(pairs: Pairs) -> list[str]:
    return [f"{median_error(pairs):.1%}", f"{max(errors(pairs)):.1%}"]


def pairs_of(results: Iterable[Any], figure: str) -> Pairs:
    """Of the results in the JSON of `iowatt calibrate`."""
    return [(result[f"simulated_{figure}"], result[f"measured_{figure}"])
            for result in results if f"measured_{figure}" in result]
