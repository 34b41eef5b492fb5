"""Every shipped scenario against its expected figures, the long ones at the reduced size that those record."""
import json

from harness import DATA, SOURCE, ProgramTest


class Scenarios(ProgramTest):
    def test_no_figure_has_drifted(self):
        for scenario in sorted(SOURCE.glob("scenarios/*.yaml")):
            with self.subTest(scenario=scenario.name):
                if "${IOWATT_DATA}" in scenario.read_text() and not DATA:
                    self.skipTest("IOWATT_DATA is not set")
                expected = SOURCE / "scenarios" / "expected" / f"{scenario.stem}.json"
                settings = [f"--set={setting}" for setting in json.loads(expected.read_text())["set"]]
                self.iowatt("check", scenario, "--against", expected, *settings)
