"""What the tests that run random scenarios share.

IOWATT_TRIALS is the number of seeds, and IOWATT_FIRST_SEED the first. A failure prints its seed and its scenario.
"""
import json
import os
import pathlib
import tempfile

from random_scenarios import write_inputs
from simulation import SimulationTest

from .run import Run

# Far more than a run needs under a sanitizer on a busy machine. Law 7 says that every run ends.
TIMEOUT_S = int(os.environ.get("IOWATT_TIMEOUT", 120))


def chosen_seeds(by_default):
    first = int(os.environ.get("IOWATT_FIRST_SEED", 0))
    return range(first, first + int(os.environ.get("IOWATT_TRIALS", by_default)))


class RandomRunTest(SimulationTest):
    @classmethod
    def setUpClass(cls):
        cache = tempfile.TemporaryDirectory(prefix="iowatt-test-")
        cls.addClassCleanup(cache.cleanup)
        cls.cache = pathlib.Path(cache.name)

    def setUp(self):
        super().setUp()
        os.environ["IOWATT_CACHE"] = str(self.cache)  # So that policies are trained only once.
        write_inputs(self.folder)

    def assert_none(self, found, scenario):
        if found := list(found):
            self.fail("\n".join([*found, f"in the scenario of seed {scenario['seed']}:", json.dumps(scenario)]))

    def runs(self, scenario, cases=({},), words=("--threads", 1, "-j", 1)):
        """A run for each case, which is a map of the top-level keys that it replaces."""
        named = [{"name": f"c{number}", **case} for number, case in enumerate(cases)]
        study = {**scenario, "sweep": {"case": named}} if len(cases) > 1 else scenario
        try:
            self.summary = self.study(study, *words, timeout=TIMEOUT_S)
        except Exception as error:
            self.assert_none([f"law 7: the run did not end well: {error}"], study)
        return [Run(self.folder / "out", run, {**scenario, **case})
                for run, case in zip(self.summary["runs"], cases, strict=True)]

    def written_files(self):
        return {**self.tables(), "summary.json": (self.folder / "out" / "summary.json").read_bytes()}
