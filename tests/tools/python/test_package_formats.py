"""The two promises, for the Python package: its names stay, and it reads what earlier releases stored.
See tests/formats/README.md."""
import csv
import json
import sys

import iowatt
from harness import SOURCE
from package import PackageTest

FORMATS = SOURCE / "tests" / "formats"
sys.path.append(str(FORMATS))
import python_names  # noqa: E402


class Promises(PackageTest):
    def test_the_names_of_release_1_1_stay(self):
        promised = (FORMATS / "1.1" / "python.txt").read_text().splitlines()
        self.assertIn("iowatt.run(scenario) is number 0", promised)
        self.assertEqual(sorted(set(promised) - python_names.facts()), [])

    def test_it_reads_every_cell_of_a_stored_study(self):
        for release, tables in ("1", 7), ("1.1", 10):
            folder = FORMATS / release / "study"
            study = iowatt.load(folder)
            self.assertEqual(study.summary, json.loads((folder / "summary.json").read_text()))
            results = set(study.tables) - {"trace", "measured", "meter"}  # Those are the study's inputs.
            self.assertEqual(len(results), tables)
            for table in results:
                with self.subTest(release=release, table=table), open(folder / f"{table}.csv", newline="") as file:
                    for texts, values in zip(csv.DictReader(file), study[table].to_dict("records"), strict=True):
                        for column, text in texts.items():
                            self.assert_cell(text, values[column], column)

    def assert_cell(self, text, value, column):
        if text == "":
            self.assertTrue(value in (None, "") or value != value, column)
        elif text in ("TRUE", "FALSE"):
            self.assertIs(value, text == "TRUE", column)
        elif isinstance(value, str):
            self.assertEqual(value, text, column)
            self.assertFalse(column.endswith(("_s", "_j", "_us", "_bytes")), f"{column} is read as text")
        else:
            self.assertNear(value, float(text), 1e-12, column)
