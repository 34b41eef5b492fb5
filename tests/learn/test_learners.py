"""`fit` and `predict`, on tables whose true function is known."""
import json
import math
import os
import random
import subprocess
import sys

from harness import DATA, IOWATT, SOURCE, ProgramTest, needs_data

KINDS = ("ols", "mars", "cart", "forest", "adaboost", "gbdt")


def table_text(function, rows=300, seed=1, noise=0.0):
    draw = random.Random(seed)
    lines = ["a,b,idle,kind,y"]
    for _ in range(rows):
        a, b, idle, kind = draw.randrange(41) / 4, draw.randrange(41) / 4, draw.random(), draw.choice("pqr")
        lines.append(f"{a},{b},{idle},{kind},{function(a, b, kind) + draw.gauss(0, noise)}")
    return "\n".join(lines) + "\n"


def smooth(a, b, kind):
    return 3 * math.sin(a / 2) + b + 4 * (kind == "q")


class Learners(ProgramTest):
    def fit(self, text, kind, *flags):
        report = self.json("fit", self.write("t.csv", text), "--target", "y", "--model", kind, "-o", "m.json", *flags)
        return report["models"][0]

    def predict(self, text, *flags):
        return list(map(float, self.iowatt("predict", "m.json", self.write("p.csv", text), *flags).stdout.split()))

    def assertRecovers(self, kind, function, *flags):
        model = self.fit(table_text(function), kind, "--folds", "0", *flags)
        unseen = table_text(function, 50, seed=2)
        for got, line in zip(self.predict(unseen), unseen.split()[1:], strict=True):
            self.assertAlmostEqual(got, float(line.split(",")[-1]), places=7)
        return model

    def test_ols_recovers_a_plane_with_categories(self):
        model = self.assertRecovers("ols", lambda a, b, kind: 1 + 2 * a - 3 * b + 5 * (kind == "r"))
        self.assertIn("+ 2 * a", model["equation"])

    def test_mars_recovers_hinges_and_their_product(self):
        model = self.assertRecovers("mars", lambda a, b, kind: 1 + max(0, a - 4) * (5 + max(0, 6 - b)),
                                    "--threshold", "0")
        self.assertIn("max(0, a - 4)", model["equation"])

    def test_cart_recovers_steps_and_prunes_noise(self):
        def steps(a, b, kind):
            return 10 * (a > 5) + 3 * (a > 5 and kind == "p")
        self.assertRecovers("cart", steps)
        self.fit(table_text(steps, noise=0.3), "cart")
        self.assertLess(len(json.loads((self.folder / "m.json").read_text())["trees"][0]["values"]), 12)

    def test_a_saved_model_gives_the_scores_that_fit_printed(self):
        self.write("test.csv", unseen := table_text(smooth, 100, seed=2))
        truth = [float(line.split(",")[-1]) for line in unseen.split()[1:]]
        for kind, least_r2 in zip(KINDS, (0.7, 0.99, 0.8, 0.8, 0.6, 0.95)):
            with self.subTest(kind):
                quick = ["--learning-rate", "0.3", "--trees", "100"] if kind == "gbdt" else []
                scores = self.fit(table_text(smooth), kind, "--test", "test.csv", *quick)["test"]
                errors = [got - y for got, y in zip(self.predict(unseen), truth)]
                squares = sum(e * e for e in errors)
                self.assertNear(scores["mae"], sum(map(abs, errors)) / 100, 1e-12)
                self.assertNear(scores["nrmse"], math.sqrt(squares / 100) / (max(truth) - min(truth)))
                self.assertNear(scores["r2"], 1 - squares / sum((y - sum(truth) / 100)**2 for y in truth))
                self.assertGreater(scores["r2"], least_r2)

    def test_the_model_does_not_depend_on_the_threads(self):
        files = []
        for threads in (1, 4):
            self.fit(table_text(smooth), "forest", "-j", threads, "--folds", "0")
            files.append((self.folder / "m.json").read_bytes())
        self.assertEqual(*files)

    def test_held_out_rows_are_unseen(self):
        # Each group has a level of its own that nothing explains, so only a leak can predict it.
        draw = random.Random(3)
        levels = [draw.random() for _ in range(60)]
        text = "x,g,y\n" + "".join(f"{i % 60},w{i % 60},{levels[i % 60]}\n" for i in range(600))
        self.assertGreater(self.fit(text, "forest", "--features", "x")["held_out"]["r2"], 0.9)
        by_group = self.fit(text, "forest", "--group", "g", "--repeats", "7")
        self.assertLess(by_group["held_out"]["r2"], 0.2)
        self.assertEqual(len(by_group["splits"]), 7)

    def test_importance_curve_and_tuning(self):
        model = self.fit(table_text(smooth), "forest", "--importance", "--curve", "--trees", "30")
        self.assertEqual(sorted(model["importance"], key=model["importance"].get)[::3], ["idle", "b"])
        self.assertLess(model["curve"][-1]["nrmse"], model["curve"][0]["nrmse"] / 2)
        tuned = self.fit(table_text(smooth), "forest", "--tune", "--trees", "30")
        self.assertLess(tuned["held_out"]["rmse"], model["held_out"]["rmse"])

    def test_all_compares_and_saves_the_best(self):
        self.write("t.csv", table_text(smooth, 60))
        models = self.json("fit", "t.csv", "--target", "y", "--model", "all", "--trees", "10", "--folds", "2", "-o",
                           "m.json")["models"]
        self.assertEqual(tuple(model["model"] for model in models), KINDS)
        self.assertEqual(json.loads((self.folder / "m.json").read_text())["model"],
                         min(models, key=lambda model: model["held_out"]["rmse"])["model"])

    def test_missing_values_are_refused_by_name_dropped_or_filled(self):
        self.write("t.csv", "a,y\n1,2\n2,4\nNA,6\n4,8\n5,10\n")
        fit = ("fit", "t.csv", "--target", "y", "--model", "ols")
        self.refuses(*fit, saying=["t.csv:4", "'a'", "--missing"])
        self.assertEqual(self.json(*fit, "--missing", "drop")["rows"], 4)
        self.assertEqual(self.json(*fit, "--missing", "impute")["rows"], 5)

    def test_a_row_of_totals_and_a_lone_category_are_pointed_out(self):
        self.write("t.csv", "kind,y\n" + "p,1\nq,2\n" * 20 + "p.,1\nTotal,61\n")
        done = self.iowatt("fit", "t.csv", "--target", "y", "--model", "ols", "--json")
        self.assertEqual(json.loads(done.stdout)["rows"], 41)
        self.assertIn("t.csv:42: the category 'p.'", done.stderr)
        self.assertIn("t.csv:43: this is a row of totals", done.stderr)

    def test_predict_finds_columns_by_name_and_warns_outside_the_range(self):
        self.fit(table_text(lambda a, b, kind: a - b), "ols", "--features", "a,b,kind")
        done = self.iowatt("predict", "m.json", self.write("p.csv", "Kind;other;B;A\np;x;1,5;4\nq;x;2;50\n"))
        self.assertEqual([round(float(line), 9) for line in done.stdout.split()], [2.5, 48])
        self.assertIn("p.csv:3: 'a' is outside the range", done.stderr)
        self.refuses("predict", "m.json", self.write("p.csv", "a,b,kind\n1,1,z\n"), saying=["p.csv:2", "'z'"])
        self.refuses("predict", "m.json", self.write("p.csv", "a,kind\n1,p\n"), saying=["'b'"])

    def test_a_damaged_or_newer_model_is_refused(self):
        self.fit(table_text(smooth), "cart")
        text = (self.folder / "m.json").read_text()
        for damaged in (text[:len(text) // 2], text.replace('"version": 1', '"version": 99'),
                        text.replace('"splits":[0,', '"splits":[99999,')):
            self.refuses("predict", self.write("bad.json", damaged), "t.csv", saying=["bad.json"])


@needs_data
class Measurements(ProgramTest):
    def test_mars_predicts_the_cpu_load_of_unseen_points(self):
        for seed in range(1, 6):
            report = self.json("fit", DATA / "fio" / "hdd-ssd-sweep.csv", "--target", "cpu_load", "--features",
                               "device,percentage_random,rwmixwrite,bs_kib,iops", "--model", "mars", "--seed", seed)
            self.assertGreater(report["models"][0]["held_out"]["r2"], 0.97)

    def test_a_folder_of_fio_results_is_a_table(self):
        folder = DATA / "fio" / "intel-d3-s4610"
        self.iowatt("fit", folder, "--model", "cart", "--alpha", "0", "--min-split", "2", "-o", "m.json")
        path = folder / "randread-8-1.json"
        text = path.read_text()
        job = json.loads(text[text.index("{"):])["jobs"][0]
        self.assertNear(float(self.iowatt("predict", "m.json", path).stdout), (job["usr_cpu"] + job["sys_cpu"]) / 100)

    def test_the_default_io_cpu_model_is_what_its_script_makes(self):
        made = self.folder / "made.json"
        subprocess.run([sys.executable, SOURCE / "tools/validation/fit_io_cpu.py", IOWATT, made], check=True,
                       capture_output=True, env=os.environ | {"IOWATT_DATA": str(DATA)})
        shipped = SOURCE / "energy" / "presets" / "io-cpu.json"
        ours, theirs = (self.json("predict", model, DATA / "fio" / "hdd-ssd-sweep.csv") for model in (made, shipped))
        for got, expected in zip(ours, theirs):
            self.assertNear(got, expected, 1e-6)
