"""The two promises: what was written for release 1.0 keeps working, and what it stored opens whole. See README.md."""
import csv
import json

import yaml

import promises
from interface import fields
from promises import figure

# Of study/scenario.yaml. Three hosts idle at 100 W for 60 s. Guests take 70 core-seconds, at 25 W a core. The trace has
# 8 reads and 2 writes of 4 KiB, and the generator 200 writes of 8 KiB.
BY_ARITHMETIC = {"duration_s": 60, "energy_j.host_idle": 18_000, "energy_j.cpu_compute": 1750, "io.issued": 210,
                 "io.completed": 210, "io.reads": 8, "io.bytes_read": 8 * 4096,
                 "io.bytes_written": 2 * 4096 + 200 * 8192, "placement.placed": 3, "placement.mean_hosts_on": 3,
                 "slo.volumes": 1, "slo.violating_volumes": 0, "jobs.finished": 1}


class Version1(promises.Interface, promises.StoredRelease):
    RELEASE = "1"

    def test_the_headers_and_the_example_policies(self):
        self.compile_against_todays_headers()
        policies = ["best-fit", {"name": "plugin", "library": str(self.folder / "built" / "libbest_fit.so")},
                    "first-fit", {"name": "process", "command": str(self.old / "examples/process/first_fit.py")}]
        runs = self.json("run", self.study / "scenario.yaml", "--set=replications=1",
                         f"--set=sweep.policy={json.dumps(policies)}")["runs"]
        figures = [{**run, "name": "", "parameters": ""} for run in runs]
        self.assertEqual(figures[0], figures[1])
        self.assertEqual(figures[2], figures[3])

    def test_a_stored_study_gives_its_report(self):
        self.iowatt("report", self.study)
        self.assertIn("8.49 Wh", (self.study / "report.html").read_text())
        self.assertEqual(json.loads((self.study / "summary.json").read_text()), self.summary)

    def test_a_stored_study_repeats_and_resumes(self):
        for words in ([self.study / "manifest.json"], [self.study / "scenario.yaml", "-o", self.study, "--resume"]):
            for then, now in zip(self.summary["runs"], self.json("run", *words)["runs"], strict=True):
                self.assertEqual((now["name"], now["parameters"]), (then["name"], then["parameters"]))
                self.assertEqual(now["placement"]["hosts_used"], then["placement"]["hosts_used"])
                for path, value in BY_ARITHMETIC.items():
                    self.assertNear(figure(then, path), value)
                    self.assertNear(figure(now, path), value)

    def test_stored_figures_are_all_checked(self):
        """Each figure of the file is made wrong, so each must be reported."""
        for name in ("expected.json", "summary.json"):
            def wrong(value):
                return {key: wrong(inner) for key, inner in value.items()} if isinstance(value, dict) else -1
            stored = json.loads((self.study / name).read_text())
            figures = wrong(stored["runs"][0])
            del figures["name"], figures["parameters"]
            stored["runs"][0].update(figures)
            found = self.json("check", self.study / "scenario.yaml", "--against", self.write(name, json.dumps(stored)),
                              code=1)["runs"]
            self.assertEqual([run["problem"] for run in found], [""] * 4)
            self.assertEqual({f".{drift['figure']}" for drift in found[0]["drifts"] if drift["got"] is not None},
                             {path for path in fields(figures) if " is " not in path})

    def test_a_calibrated_drive_keeps_its_keys_and_its_speed(self):
        drive = self.study / "calibrated.yaml"
        for row in csv.DictReader((self.study / "measured.csv").read_text().splitlines()):
            run = self.json("bench", "--device", drive, "--rw", row["rw"], "--bs", row["bs_kib"] + "k",
                            "--iodepth", row["iodepth"], "--size", "16m")
            self.assertNear(run["io"]["iops"], float(row["iops"]), 0.05)
        fitted = self.json("calibrate", self.study / "measured.csv", "--base", drive, "--folds=0", "--size=1m",
                           "-o", "again.yaml")["parameters"]
        again = yaml.safe_load((self.folder / "again.yaml").read_text())
        for key, value in yaml.safe_load(drive.read_text()).items():
            if key not in (*fitted, "name", "description"):
                self.assertEqual(again[key], value, key)

    def test_models_predict_the_same(self):
        for kind in ("ols", "mars", "cart", "forest", "adaboost", "gbdt"):
            model = self.old / "models" / f"{kind}.json"
            for now, then in zip(self.json("predict", model, self.old / "models" / "table.csv"),
                                 model.with_suffix(".predicted").read_text().split(), strict=True):
                self.assertNear(now, float(then), 1e-12)

    def test_a_study_with_a_fitted_cpu_model_repeats(self):
        self.iowatt("report", self.old)
        self.assertIn("first-fit used the least energy", (self.old / "report.html").read_text())
        # One host and two, for 20 s at 93.7 W.
        for run, hosts in zip(self.json("run", self.old / "manifest.json")["runs"], (1, 2), strict=True):
            self.assertNear(run["energy_j"]["host_idle"], hosts * 20 * 93.7)
            self.assertGreater(run["energy_j"]["cpu_io"], 0)
        self.assertNear(self.json("predict", self.old / "model.json", self.write("t.csv", "iops\n500\n"))[0], 0.05)
