"""iowatt profile, the training cache, `vary`, and the policies that predict interference."""
import csv
import io
import json
import math
import os
import sys

from harness import IOWATT, SOURCE, ProgramTest

sys.path.insert(0, str(SOURCE / "tools" / "validation"))
import repeat_gray_box  # noqa: E402

# 10,000 requests a second, whatever they are: loads can be worked out by hand, and runs are short.
SLOW_SSD = {"base": "samsung-870-evo", "read_command": "100us", "write_command": "100us", "turnaround": "0s"}
READS = {"rw": "randread", "iodepth": 8, "rate_process": "poisson"}
TRAINING = {"workloads": {**READS, "vary": {"rate": "500..6000"}}, "pool": 40, "mixes": 150, "most": 6}
SMALL = ("--pool=12", "--mixes=8", "--length=50ms")


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def scenario(policy, ios, drives=6, slo=None, **keys):
    return {"duration": "1s", "step": "1s", "window": "1s", "policy": policy, **keys,
            "hosts": [{"model": {"base": "hp-ml110-g5", "cores": 8}, "devices": [{**SLOW_SSD, "count": drives}]}],
            "guests": [{"name": f"g{i}", "kind": "container", "cores": 0.1, "memory": "1MiB",
                        "volumes": [{"size": "8MiB", "slo": slo or {"bandwidth_loss": "5%"}, **volume}]}
                       for i, volume in enumerate(ios)]}


def at_rates(*rates):
    return [{"io": {**READS, "rate": rate}} for rate in rates]


def learned(name, **keys):
    return {"name": name, "training": TRAINING, "length": "500ms", **keys}


class Profile(ProgramTest):
    def test_a_table_does_not_depend_on_the_threads_and_does_on_the_seed(self):
        for words in ("mixes", *SMALL), ("containers", "--windows=1", "--micro=6", "--repeats=2", "--window=10ms"):
            one, two, other = (self.iowatt("profile", *words, more).stdout for more in ("-j1", "-j2", "--seed=2"))
            self.assertEqual(one, two)
            self.assertNotEqual(one, other)

    def test_neighbours_are_aggregated_by_the_published_equations(self):
        rows = [row for row in rows_of(self.iowatt("profile", "mixes", *SMALL, "--fewest=5").stdout)
                if row["mix"] == "m0"]
        own, *others = ({key: float(cell) for key, cell in list(row.items())[2:]} for row in rows)
        rates = [row["own_write_aligned_rate"] for row in others]
        sizes = [row["own_write_aligned_mean_size"] for row in others]
        self.assertNear(own["others_write_aligned_rate"], sum(rates), 1e-5)
        self.assertNear(own["others_write_aligned_mean_size"], sum(map(math.prod, zip(rates, sizes))) / sum(rates),
                        1e-5)
        self.assertNear(own["others_read_aligned_rate_deviation"],
                        math.hypot(*(row["own_read_aligned_rate_deviation"] for row in others)), 1e-5)
        rates = [row["own_read_rate"] for row in others]
        self.assertNear(own["mean_read_rate"], sum(rate * rate for rate in rates) / sum(rates), 1e-5)

    def test_equal_workloads_share_a_saturated_drive_as_littles_law_says(self):
        for row in rows_of(self.iowatt("profile", "mixes", "--device", json.dumps(SLOW_SSD), "--pool=4", "--mixes=1",
                                       "--fewest=4", "--most=4", "--workloads={rw: randread, iodepth: 8}").stdout):
            for column, expected in ("bandwidth_share", 0.25), ("mean_us", 3200), ("rated_latency_us", 3200):
                self.assertNear(float(row[column]), expected, 0.01)

    def test_containers_cover_the_four_scenarios_and_the_three_states(self):
        rows = rows_of(self.iowatt("profile", "containers", "--repeats=1", "--micro=30", "--window=20ms").stdout)
        groups = {(row["scenario"], row["group"]) for row in rows}
        self.assertEqual([sum(kind == name for kind, _ in groups)
                          for name in ("alone", "same", "pair", "all", "micro")],
                         [6, 24, 15, 1, 30])
        self.assertEqual({row["state"] for row in rows}, {"fresh", "transition", "steady"})
        for row in rows[::50]:
            moved = float(row["container_read_bytes"]) + float(row["container_written_bytes"])
            self.assertNear(float(row["throughput"]), moved / 0.02 / 1e6, 1e-5)

    def test_gray_box_features_beat_the_weighted_mean_on_unseen_workloads(self):
        lab = repeat_gray_box.Lab(IOWATT, self.folder)
        train, unseen = lab.tables("fio", "--pool=150", "--mixes=150", "--length=400ms")
        for metric in "bandwidth", "mean":
            ours, baseline = (lab.score(train, unseen, name, metric, 30) for name in ("gray-box", "weighted-mean"))
            self.assertGreater(ours.r2, 0.9)
            self.assertLess(ours.mae, baseline.mae / 2)

    def test_refusals(self):
        self.refuses("profile", "mixs", saying=["mixes"])
        self.refuses("profile", "mixes", "--micro=3", saying=["--micro", "no such option"])
        self.refuses("profile", "mixes", "--fewest=5", "--most=3", "-o", "t.csv", saying=["fewest"])
        self.assertFalse((self.folder / "t.csv").exists())


class Policies(ProgramTest):
    def simulate(self, content, *words):
        """The run, and the drive of each volume at the end."""
        self.done = self.iowatt("run", self.write("s.yaml", json.dumps(content)), "-o", "out", "--force", "--json",
                                *words)
        self.volumes = rows_of((self.folder / "out/volumes.csv").read_text())
        return json.loads(self.done.stdout)["runs"][0], [row["device"].rpartition("/")[2] for row in self.volumes]

    def test_a_drive_is_filled_to_what_it_can_serve_and_no_further(self):
        ios = at_rates(4000, 4000, 4000, 600, 4000, 6000)
        self.assertGreater(self.simulate(scenario("first-fit", ios))[0]["slo"]["violating_volumes"], 3)
        for name in "gray-box", "quota":
            run, drives = self.simulate(scenario(learned(name), ios))
            self.assertEqual((drives, run["slo"]["violating_volumes"]), (list("001012"), 0))
        run, _ = self.simulate(scenario(learned("gray-box"), ios, drives=2))
        self.assertEqual((run["placement"]["rejected"], run["slo"]["violating_volumes"]), (1, 0))
        self.assertEqual(self.simulate(scenario(learned("weighted-mean"), at_rates(600, 600)))[1], list("00"))

    def test_a_latency_objective_packs_less_tightly(self):
        ios = at_rates(*[2000] * 4)
        for slo, used in ({"p99": "50ms"}, 1), ({"p99": "1200us"}, 2), ({"latency_loss": "5%"}, 4):
            run, _ = self.simulate(scenario(learned("gray-box"), ios, slo=slo))
            self.assertEqual((run["placement"]["devices_used"], run["slo"]["violating_volumes"]), (used, 0), slo)

    def test_unknown_workloads_are_staged_alone_and_then_packed(self):
        for rate in 1000, 7000:
            self.iowatt("trace", "generate", "--rw=randread", f"--rate={rate}", "--runtime=6", "--size=8m",
                        "--time_based",
                        "-o", f"{rate}.csv")
        ios = [{"io": {"trace": f"{rate}.csv"}} for rate in (1000, 1000, 7000, 7000)]
        policy = learned("gray-box", staging="2s")
        self.assertEqual(self.simulate(scenario(policy, ios))[1], list("0123"))
        run, drives = self.simulate(scenario(policy, ios, duration="6s"))
        self.assertEqual((len(set(drives)), run["slo"]["violating_volumes"]), (2, 0))
        self.assertNotEqual(drives[2], drives[3])
        self.assertEqual(self.simulate(scenario(policy, ios, drives=2))[0]["placement"]["placed"], 4)

    def test_the_moves_of_one_turn_fit_their_hosts_together(self):
        self.iowatt("trace", "generate", "--rw=randread", "--rate=600", "--runtime=9", "--size=8m", "--time_based",
                    "-o", "t.csv")
        content = scenario(learned("gray-box", staging="1s"), [{"io": {"trace": "t.csv"}}] * 6, drives=1, duration="9s")
        content["hosts"][0].update(count=6, model={"base": "hp-ml110-g5", "memory": "2MiB"})
        placement = self.simulate(content)[0]["placement"]
        self.assertEqual((placement["migrations"], placement["refused"]), (3, 0))

    def test_mape_k_learns_from_what_it_monitors(self):
        # Its first model says that sharing costs nothing, so it lets a fourth tenant in unless it has learned better.
        self.write("t.csv", "total_load,throughput_share\n0,1\n1,1\n2,1\n")
        self.iowatt("fit", "t.csv", "--model=cart", "--target=throughput_share", "-o", "naive.json")
        policy = {"name": "mape-k", "interval": "1s", "model": "naive.json", "training": {"repeats": 1, "windows": 3}}
        for retrain, placed in ("1h", 4), ("1s", 3):
            content = scenario({**policy, "retrain": retrain}, at_rates(*[6000] * 4), drives=1, duration="5s")
            content["guests"][3]["start"] = "4s"
            self.assertEqual(self.simulate(content)[0]["placement"]["placed"], placed)

    def test_mape_k_moves_what_declared_too_little(self):
        ios = [{"io": {**READS, "rate": 6000}, "expect": {**READS, "rate": 200}}] * 3
        policy = {"name": "mape-k", "interval": "1s", "cool_down": "2s", "retrain": "1s",
                  "training": {"repeats": 1, "windows": 3}}
        self.assertEqual(self.simulate(scenario(policy, ios, duration="500ms"))[1], list("000"))
        run, drives = self.simulate(scenario(policy, ios, duration="20s"))
        self.assertEqual((len(set(drives)), run["placement"]["migrations"]), (3, 2))
        self.assertEqual(rows_of((self.folder / "out/windows.csv").read_text())[-1]["violating_volumes"], "0")

    def test_training_is_cached_by_its_inputs(self):
        content = scenario(learned("gray-box"), at_rates(4000, 4000, 4000))

        def trains(*words):
            result = self.simulate(content, *words)
            self.assertEqual(result[1], list("001"))
            return "Training" in self.done.stderr
        self.assertEqual([trains(), trains(), trains("--set=policy.trees=20"), trains("--set=policy.training.seed=2"),
                          trains("--set=hosts.0.devices.0.read_time=50us")], [True, False, False, True, True])
        for path in (self.folder / "cache").glob("*.json"):
            path.write_text(path.read_text()[:100])
        self.assertFalse(trains())
        self.assertIn("damaged", self.done.stderr)
        os.environ["IOWATT_CACHE"] = str(self.write("a file", "") / "cache")
        self.assertTrue(trains())
        self.assertIn("not cached", self.done.stderr)

    def test_a_given_model_is_used_and_a_wrong_one_refused(self):
        self.write("t.csv",
                   "total_load,mb_per_s,bandwidth_share\n" + "".join(f"{x},1,{1 - x / 20}\n" for x in range(9)))
        for name, feature, target in (("good", "total_load", "bandwidth_share"), ("target", "total_load", "mb_per_s"),
                                      ("leak", "mb_per_s", "bandwidth_share")):
            self.iowatt("fit", "t.csv", "--model=ols", "--target", target, "--features", feature, "-o", f"{name}.json")
        # It predicts a loss of 2.5%, half the objective, at a load of 0.5.
        ios = at_rates(2000, 2000, 2000)
        self.assertEqual(self.simulate(scenario({"name": "gray-box", "model": "good.json"}, ios))[1], list("001"))
        self.assertNotIn("Training", self.done.stderr)
        for keys, cause in (({"model": "target.json"}, "needs bandwidth_share"), ({"model": "leak.json"}, "'mb_per_s'"),
                            ({"training": {"mixs": 3}}, "'mixes'"), ({"training": {"mixes": "many"}}, "many")):
            path = self.write("bad.yaml", json.dumps(scenario({"name": "gray-box", **keys}, ios)))
            self.refuses("validate", path, saying=["bad.yaml:1", cause])

    def test_vary_draws_a_workload_for_each_guest(self):
        def sizes_and_rates(vary):
            content = scenario("spread", [{"io": {"rw": "randread", "vary": vary}}], duration="10s")
            content["guests"][0]["count"] = 60
            self.simulate(content)
            return [(int(row["read_bytes"]) // int(row["completed"]), float(row["iops"])) for row in self.volumes]
        vary = {"kinds": [{"bs": "4k", "rate": "1..100"}, {"bs": "8k", "rate": 7}]}
        drawn = sizes_and_rates(vary)
        self.assertEqual({round(rate) for size, rate in drawn if size == 8192}, {7})
        rates = sorted(rate for size, rate in drawn if size == 4096)
        self.assertTrue(0.9 <= rates[0] < 3 < rates[len(rates) // 2] < 30 < rates[-1] <= 100, rates)
        self.assertNotEqual(sizes_and_rates({**vary, "seed": 2}), drawn)
        for vary, cause in ({"rate": "9..1"}, "backwards"), ({"bs": ["4k", "x"]}, "'x'"), ({"rte": [1]}, "'rate'"):
            self.refuses("validate", self.write("b.yaml", json.dumps(scenario("spread", [{"io": {"vary": vary}}]))),
                         saying=["b.yaml:1", cause])
