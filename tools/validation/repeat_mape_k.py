#!/usr/bin/env python3
"""Repeats the experiments of Dartois et al. on simulated drives: the figures of docs/papers/mape-k.md."""
import pathlib
import statistics
import sys
from typing import Any

sys.path.append(str(pathlib.Path(__file__).resolve().parents[1] / "benchmarks"))
from sections import ROOT, Program, Rows, print_sections  # noqa: E402

SSDS = ["samsung-850-evo", "intel-750", "samsung-960-pro", "samsung-960-evo"]
LEARNERS = ["cart", "mars", "adaboost", "gbdt", "forest"]
SPLITS = 5


class Lab(Program):
    def table(self, device: str) -> pathlib.Path:
        return self.profile(f"{device}.csv", "containers", "--device", device)

    def fit(self, device: str, features: str, learner: str, *words: object) -> Any:
        """With the `published` nine features, or with the `predictive` ones."""
        table = self.table(device)
        columns = table.read_text().partition("\n")[0].split(",")
        first, middle, end = map(columns.index, ("device_write_history", "own_read_size", "throughput"))
        names = columns[first:middle] if features == "published" else columns[middle:end]
        return self.run("fit", table, "--target=throughput", "--features", ",".join(names), "--model", learner,
                        "--time", *words)["models"][0]


def nrmse(model: Any) -> str:
    """The median over the splits, and their range."""
    errors = [100 * split["nrmse"] for split in model["splits"]]
    return f"{statistics.median(errors):.2f} ({min(errors):.2f}-{max(errors):.2f})"


def learners_section(lab: Lab) -> Rows:
    return [["Drive", *LEARNERS],
            *([f"`{device}`", *(nrmse(lab.fit(device, "published", learner, "--repeats", SPLITS))
                                for learner in LEARNERS)] for device in SSDS)]


def predictive_section(lab: Lab) -> Rows:
    return [["Drive", "Published, random split", "Published, by group", "Predictive, random split",
             "Predictive, by group"],
            *([f"`{device}`", *(nrmse(lab.fit(device, features, "forest", "--repeats", SPLITS, *by))
                                for features in ("published", "predictive")
                                for by in (["--trees=50"], ["--trees=50", "--group=group"]))]
              for device in SSDS)]


def curves_section(lab: Lab) -> Rows:
    models = [lab.fit(SSDS[0], "published", learner, "--repeats=2", "--curve") for learner in LEARNERS]
    return [["Rows trained on", *LEARNERS],
            *([f"{points[0]['rows']:,}", *(f"{100 * point['nrmse']:.2f}" for point in points)]
              for points in zip(*(model["curve"] for model in models))),
            ["Seconds to fit all rows", *(f"{model['fit_s']:.2f}" for model in models)]]


def importance_section(lab: Lab) -> Rows:
    falls = [lab.fit(device, "published", "forest", "--repeats=2", "--importance")["importance"] for device in SSDS]
    return [["Feature", *(f"`{device}`" for device in SSDS)],
            *([f"`{name}`", *(f"{max(fall[name], 0) / sum(fall.values()):.1%}" for fall in falls)]
              for name in falls[0])]


def loop_section(lab: Lab) -> Rows:
    return [["Policy", "Energy, kJ", "Drives", "Moves", "Volume time in violation"],
            *([f"`{run['parameters']['policy']}`", f"{run['energy_j']['total'] / 1e3:.1f}",
               run["placement"]["devices_used"],
               run["placement"]["migrations"], f"{run['slo']['violation_time_share']:.1%}"]
              for run in lab.runs(ROOT / "scenarios/growing-containers.yaml"))]


if __name__ == "__main__":
    print_sections(__doc__, Lab, {"learners": learners_section, "predictive": predictive_section,
                                  "curves": curves_section, "importance": importance_section, "loop": loop_section})
