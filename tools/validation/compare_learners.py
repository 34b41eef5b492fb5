#!/usr/bin/python3
"""Sets each learner beside scikit-learn's or R's earth, with the same settings, in error and in speed.

Usage: compare_learners.py [IOWATT]. Needs `tools/scripts/setup.sh compare`. Exits with 1 when a target is missed.
"""
import json
import pathlib
import subprocess
import sys
import tempfile
import time
from typing import Any, Callable

import numpy
from sklearn import ensemble, linear_model, tree

ROWS = 6000
TEST_ROWS = 6000
SEEDS = (1, 2, 3)
EARTH = """
suppressMessages(library(earth))
train <- read.csv("train.csv")
fit <- function() earth(train[1:9], train$y, degree=2, nk=61, penalty=3, thresh=1e-3, minspan=1, endspan=10)
seconds <- min(replicate(3, system.time(model <<- fit())[["elapsed"]]))
cat(seconds, predict(model, read.csv("test.csv")[1:9]))
"""

# For each learner: our flags, and the peer with those settings.
LEARNERS: dict[str, tuple[str, Callable[[int], Any]]] = {
    "ols": ("", lambda seed: linear_model.LinearRegression()),
    "cart": ("--alpha 0.005",
             lambda seed: tree.DecisionTreeRegressor(min_samples_split=5, ccp_alpha=0.005, random_state=seed)),
    "forest": ("", lambda seed: ensemble.RandomForestRegressor(200, max_features=3, min_samples_split=5, n_jobs=1,
                                                               random_state=seed)),
    "adaboost": ("--learning-rate 0.3", lambda seed: ensemble.AdaBoostRegressor(
        tree.DecisionTreeRegressor(max_depth=1), n_estimators=200, learning_rate=0.3, random_state=seed)),
    "gbdt": ("--learning-rate 0.1 --trees 200",
             lambda seed: ensemble.GradientBoostingRegressor(n_estimators=200, max_depth=4, random_state=seed)),
}


def make_table(rows: int, seed: int) -> Any:
    """Friedman's first test function of five features, four features of no use, and noise of deviation 1."""
    draw = numpy.random.default_rng(seed)
    x = draw.random((rows, 9))
    y = 10 * numpy.sin(numpy.pi * x[:, 0] * x[:, 1]) + 20 * (x[:, 2] - 0.5)**2 + 10 * x[:, 3] + 5 * x[:, 4]
    return numpy.column_stack([x, y + draw.normal(size=rows)])


class Comparison:
    def __init__(self, iowatt: pathlib.Path, folder: str) -> None:
        self.iowatt = iowatt
        self.folder = folder
        self.missed = 0
        self.train, self.test = make_table(ROWS, 1), make_table(TEST_ROWS, 2)
        for name, table in (("train", self.train), ("test", self.test)):
            numpy.savetxt(f"{folder}/{name}.csv", table, "%.17g", ",", header="a,b,c,d,e,f,g,h,i,y", comments="")

    def run(self, *words: Any) -> "subprocess.CompletedProcess[str]":
        return subprocess.run([str(word) for word in words], cwd=self.folder, capture_output=True, text=True,
                              check=True)

    def ours(self, kind: str, flags: str, seed: int) -> tuple[float, Any]:
        """Seconds to fit on one thread, and the predictions."""
        report = self.run(self.iowatt, "fit", "train.csv", "--target", "y", "--model", kind, "--folds", 0, "-j", 1,
                          "--seed", seed, "--time", "--json", "-o", "model.json", *flags.split()).stdout
        predictions = self.run(self.iowatt, "predict", "model.json", "test.csv").stdout
        return json.loads(report)["models"][0]["fit_s"], numpy.array(predictions.split(), float)

    def theirs(self, model: Any) -> tuple[float, Any]:
        start = time.perf_counter()
        model.fit(self.train[:, :9], self.train[:, 9])
        return time.perf_counter() - start, model.predict(self.test[:, :9])

    def expect(self, holds: bool, what: str) -> None:
        print(("ok      " if holds else "MISSED  ") + what, flush=True)
        self.missed += not holds

    def compare(self, kind: str, ours: list[tuple[float, Any]], theirs: list[tuple[float, Any]], faster: int) -> None:
        errors = [numpy.mean([numpy.sqrt(numpy.mean((got - self.test[:, 9])**2)) for _, got in runs])
                  for runs in (ours, theirs)]
        seconds = [min(spent for spent, _ in runs) for runs in (ours, theirs)]
        self.expect(errors[0] <= 1.05 * errors[1] and seconds[1] >= faster * seconds[0],
                    f"{kind:9} RMSE {errors[0]:.4f} against {errors[1]:.4f}; "
                    f"fit in {seconds[0]:.3f} s against {seconds[1]:.3f} s ({seconds[1] / seconds[0]:.1f} times)")

    def compare_learners(self) -> None:
        for kind, (flags, peer) in LEARNERS.items():
            ours = [self.ours(kind, flags, seed) for seed in SEEDS]
            theirs = [self.theirs(peer(seed)) for seed in SEEDS]
            self.compare(kind, ours, theirs, 3 if kind == "forest" else 0)
            if kind == "ols":
                gap = numpy.abs(ours[0][1] - theirs[0][1]).max()
                self.expect(gap <= 1e-9, f"ols       predictions differ by at most {gap:.1e}")
        seconds, *predictions = map(float, self.run("Rscript", "-e", EARTH).stdout.split())
        self.compare("mars", [self.ours("mars", "", 1) for _ in SEEDS], [(seconds, numpy.array(predictions))], 1)

    def compare_single_rows(self) -> None:
        self.ours("forest", "--trees 100", 1)
        ours = float(self.run(self.iowatt, "predict", "model.json", "test.csv", "--time").stderr.split()[-4])
        forest = LEARNERS["forest"][1](1).set_params(n_estimators=100)
        self.theirs(forest)
        start = time.perf_counter()
        for row in self.test[:200, :9]:
            forest.predict([row])
        theirs = (time.perf_counter() - start) / 200 * 1e6
        self.expect(theirs >= 100 * ours,
                    f"forest    a row of 100 trees in {ours:.1f} us against {theirs:.0f} ({theirs / ours:.0f} times)")


def main() -> int:
    default = pathlib.Path(__file__).parents[2] / "build" / "release" / "iowatt"
    with tempfile.TemporaryDirectory() as folder:
        comparison = Comparison(pathlib.Path(sys.argv[1] if len(sys.argv) > 1 else default).resolve(), folder)
        comparison.compare_learners()
        comparison.compare_single_rows()
    return 1 if comparison.missed else 0


if __name__ == "__main__":
    sys.exit(main())
