"""A study's statistics and files, resuming it, and `check`."""
import hashlib
import json
import os
import pty
import resource
import signal
import statistics
import subprocess
import time
import xml.etree.ElementTree

from harness import IOWATT
from simulation import SSD, SimulationTest, guest, hosts, volume

STUDY = {"duration": "60s", "hosts": [hosts(4, devices=[SSD])], "replications": 4, "baseline": "spread",
         "guests": [guest(count=4, cpu=0.5, lifetime={"mean": "40s"}, volumes=[volume(profile="web", rate=50)])],
         "sweep": {"policy": ["first-fit", "spread"]}}

# Notes each start, and hangs in the third run for as long as the file "hold" exists.
HOLDING = """
import os, time
with open("starts", "a") as starts: starts.write("x")
while os.path.exists("hold") and os.path.getsize("starts") == 3: time.sleep(0.05)
"""


class Results(SimulationTest):
    def files(self, folder):
        return {path.name: path.read_bytes() for path in (self.folder / folder).iterdir() if path.is_file()}

    def test_means_intervals_and_paired_differences(self):
        summary = self.study(STUDY)
        energies = [run["energy_j"]["total"] for run in summary["runs"]]
        differences = [a - b for a, b in zip(energies[:4], energies[4:])]
        first_fit, spread = summary["groups"]
        self.assertEqual((first_fit["baseline"], "difference" in spread), ("policy=spread", False))
        for estimate, values in ((first_fit, energies[:4]), (spread, energies[4:]),
                                 (first_fit["difference"], differences)):
            self.assertNear(estimate["mean"]["energy_j"]["total"], statistics.mean(values))
            # Student's t for 3 degrees of freedom is 3.182446.
            self.assertNear(estimate["ci95"]["energy_j"]["total"], 3.182446 * statistics.stdev(values) / 2, 1e-6)
        self.assertEqual([row["energy_total_j"] for row in self.rows("runs")], energies)

    def test_the_same_bytes_whatever_the_jobs(self):
        self.study(STUDY, "-j", 1, output="one")
        self.study(STUDY, "-j", 2, output="two")
        self.assertEqual(self.files("one"), self.files("two"))

    def test_resume_after_a_kill_or_ctrl_c_runs_only_what_is_missing(self):
        scenario = {**STUDY, "sweep": {}, "baseline": "process", "policy": self.script_policy(HOLDING)}
        whole = self.study(scenario, output="whole")
        for stop in (signal.SIGKILL, signal.SIGINT):
            starts, hold = self.write("starts", ""), self.write("hold", "")
            process = subprocess.Popen([IOWATT, "run", "scenario.yaml", "-o", stop.name, "-j", "1"], cwd=self.folder,
                                       stderr=subprocess.PIPE, text=True)
            while starts.stat().st_size < 3 and process.poll() is None:
                time.sleep(0.02)
            self.refuses("run", "scenario.yaml", "-o", stop.name, "--resume", saying=["another iowatt"])
            process.send_signal(stop)
            self.assertEqual("--resume" in process.communicate()[1], stop == signal.SIGINT)
            self.assertFalse((self.folder / stop.name / "summary.json").exists())
            hold.unlink()
            self.assertEqual(self.json("run", "scenario.yaml", "-o", stop.name, "--resume"), whole)
            self.assertEqual(starts.stat().st_size, 3 + 2)
            self.assertEqual(self.files(stop.name), self.files("whole"))

    def test_resume_after_a_full_disk(self):
        def small_disk():
            signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
            resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000))

        scenario = {**STUDY, "replications": 1, "sweep": {"window": ["10s", "2ms"]}}
        whole = self.study(scenario, output="whole")
        self.assertIn("File too large",
                      self.iowatt("run", "scenario.yaml", "-o", "out", code=1, preexec_fn=small_disk).stderr)
        done = self.iowatt("run", "scenario.yaml", "-o", "out", "--resume", "--json")
        self.assertIn("1 of 2 runs are up to date", done.stderr)
        self.assertEqual(json.loads(done.stdout), whole)

    def test_a_changed_input_makes_a_run_out_of_date_and_stops_a_repeat(self):
        self.write("a", "10\n")
        self.write("b", "20\n")
        first = self.study({"hosts": [hosts()], "guests": [guest(cpu={"trace": "a"})],
                            "sweep": {"guests.0.cpu.trace": ["a", "b"]}}, "--set", "step=7s")
        manifest = json.loads((self.folder / "out" / "manifest.json").read_text())
        self.assertEqual(manifest["inputs"][0]["sha256"], hashlib.sha256(b"10\n").hexdigest())
        self.assertEqual(manifest["scenario"]["step"], "7s")
        (self.folder / "scenario.yaml").rename(self.folder / "kept.yaml")
        self.assertEqual(self.json("run", "out/manifest.json", "-o", "again"), first)
        (self.folder / "kept.yaml").rename(self.folder / "scenario.yaml")
        self.write("b", "40\n")
        self.refuses("run", "out/manifest.json", saying=["/b", "differs"])
        done = self.iowatt("run", "scenario.yaml", "-o", "out", "--resume", "--set", "step=7s")
        self.assertIn("1 of 2 runs are up to date", done.stderr)
        self.assertNear(self.rows("runs")[1]["energy_cpu_compute_j"], 20 * 300)

    def test_nothing_is_overwritten_unasked(self):
        self.study(STUDY)
        before = self.files("out")
        self.refuses("run", "scenario.yaml", "-o", "out", "--set", "seed=9", saying=["--force", "--resume"])
        self.assertEqual(self.files("out"), before)
        self.write("mine/hosts.csv", "my own")
        self.refuses("run", "scenario.yaml", "-o", "mine", saying=["hosts.csv"])
        notes = self.write("out/runs/notes/mine.txt", "kept")
        self.study(STUDY)
        self.assertEqual(notes.read_text(), "kept")

    def test_not_even_force_overwrites_an_input(self):
        arrivals = self.write("guests.csv", "start,lifetime\n0s,10s\n")
        self.scenario({"hosts": [hosts()], "guests": [guest(arrivals="guests.csv")]})
        self.refuses("run", "scenario.yaml", "-o", ".", "--force", saying=["guests.csv", "an input"])
        self.assertEqual(arrivals.read_text(), "start,lifetime\n0s,10s\n")

    def test_names_stay_text_and_choose_no_path(self):
        names = ["=1+1", "../../escape", 'a,"b"\nc', "@SUM(A1)", "$(touch x)"]
        self.study({"duration": "1s", "hosts": [hosts()], "guests": [guest()], "sweep": {"guests.0.name": names}})
        self.assertEqual([row["guest"] for row in self.rows("guests")], ["'=1+1", *names[1:3], "'@SUM(A1)", names[4]])
        self.assertEqual(sorted(os.listdir(self.folder)), ["out", "scenario.yaml"])

    def test_the_progress_bar_is_for_terminals_only(self):
        path = self.scenario(STUDY)
        self.assertNotIn("%", self.iowatt("run", path).stderr)
        master, terminal = pty.openpty()
        subprocess.run([IOWATT, "run", path], cwd=self.folder, stderr=terminal, stdout=subprocess.DEVNULL, check=True)
        self.assertRegex(os.read(master, 65536).decode(), r"% of 8 runs, 0:\d\d:\d\d left")
        os.close(master)
        os.close(terminal)


class Verdict(SimulationTest):
    def test_a_thousandth_is_a_tie(self):
        scenario = {"duration": "10s", "hosts": [hosts()], "guests": [guest()],
                    "sweep": {"hosts.0.model.power.0": ["100.3W", "100.05W", "100W"]}}
        done = self.iowatt("run", self.scenario(scenario).name, "-o", "out")
        self.assertIn("tie for the least energy", done.stdout)
        self.assertEqual([name.split("=")[1] for name in self.study(scenario)["best"]], ["100W", "100.05W"])

    def test_a_difference_within_its_confidence_interval_is_a_tie(self):
        """The guests of the two cases draw lifetimes from different streams, of the same law."""
        scenario = {"duration": "1h", "idle_hosts": "on", "hosts": [hosts(cores=8)], "replications": 4,
                    "guests": [guest(count=8, cpu=1, lifetime={"mean": "10min"})],
                    "sweep": {"guests.0.name": ["a", "b"]}}
        summary = self.study(scenario)
        first, second = summary["groups"]
        change = abs(second["difference"]["mean"]["energy_j"]["total"])
        self.assertGreater(change, 0.001 * first["mean"]["energy_j"]["total"])
        self.assertLess(change, second["difference"]["ci95"]["energy_j"]["total"])
        self.assertEqual(len(summary["best"]), 2)

    def test_each_setting_has_its_best(self):
        summary = self.study({"duration": "10s", "hosts": [hosts(2)], "guests": [guest(count=2)],
                              "sweep": {"policy": ["spread", "first-fit"], "guests.0.cpu": [0.1, 0.9]}})
        self.assertEqual(summary["best"], ["policy=first-fit,guests.0.cpu=0.1", "policy=first-fit,guests.0.cpu=0.9"])

    def test_when_every_run_fails_no_report_is_offered(self):
        path = self.scenario({"duration": "1s", "hosts": [hosts()], "guests": [guest()],
                              "policy": {"name": "process", "command": ["false"]}})
        self.assertNotIn("report", self.iowatt("run", path.name, code=1).stderr)

    def test_work_on_unlike_hosts_is_warned_of(self):
        scenario = {"hosts": [hosts(), hosts(name="fast", mips=2000)], "guests": [guest(work="1s")]}
        self.assertIn("give it 'mips'", self.iowatt("run", self.scenario(scenario).name).stderr)
        self.assertNotIn("mips", self.iowatt("run", "scenario.yaml", "--set", "guests.0.mips=1000").stderr)


class Check(SimulationTest):
    def setUp(self):
        super().setUp()
        self.scenario({**STUDY, "replications": 1})
        self.check("--update")

    def check(self, *words, code=0):
        return self.iowatt("check", "scenario.yaml", "--against", "expected.json", *words, code=code).stdout

    def test_a_bare_tolerance_is_a_share_and_is_warned_of(self):
        words = ["check", "scenario.yaml", "--against", "expected.json", "--set", "hosts.0.model.power.0=150W"]
        self.assertIn("a tolerance of 2 is 200%", self.iowatt(*words, "--tolerance", 2).stderr)
        self.assertNotIn("tolerance of", self.iowatt(*words, "--tolerance", "2%", code=1).stderr)

    def test_a_failing_check_says_when_the_release_differs(self):
        words = ["check", "scenario.yaml", "--against", "expected.json", "--set", "hosts.0.model.power.0=150W"]
        self.assertNotIn("release", self.iowatt(*words, code=1).stderr)
        expected = json.loads((self.folder / "expected.json").read_text())
        self.assertIn(expected.pop("release"), self.iowatt("--version").stdout)
        self.write("expected.json", json.dumps(expected))
        self.assertIn("recorded with release 1.0.0", self.iowatt(*words, code=1).stderr)

    def test_one_percent_more_idle_power_fails_and_is_named(self):
        self.check()
        text = self.check("--set", "hosts.0.model.power=[101W, 201W]", "--junit", "junit.xml", code=1)
        self.assertRegex(text, r"energy_j.host_idle: .*\+1%")
        self.assertNotIn("cpu_compute", text)
        suite = xml.etree.ElementTree.parse(self.folder / "junit.xml").find("testsuite")
        self.assertEqual((suite.get("tests"), suite.get("failures")), ("2", "2"))
        self.assertIn("host_idle", suite.find("testcase/failure").text)
        self.check("--set", "hosts.0.model.power=[100.05W, 200.05W]")

    def test_tolerances_by_figure_survive_an_update(self):
        drift = ("--set", "hosts.0.model.power=[101W, 201W]")
        self.check("--update", "--tolerance", "energy_j.host_idle=2%")
        self.check("--update")
        self.assertNotIn("host_idle", self.check(*drift, code=1))
        self.check(*drift, "--tolerance", "energy_j.total=2%")
        self.refuses("check", "scenario.yaml", "--against", "expected.json", "--tolerance", "energy_j.idle=1%",
                     saying=["idle"])

    def test_a_missing_or_an_extra_run_fails(self):
        self.assertIn("missing", self.check("--set", "policy=spread", code=1))
        self.assertIn("extra", self.check("--set", "policy=[first-fit, spread, random]", code=1))

    def test_a_summary_serves_as_expected_figures(self):
        self.iowatt("run", "scenario.yaml", "-o", "out")
        self.iowatt("check", "scenario.yaml", "--against", "out/summary.json")
        done = self.iowatt("check", "scenario.yaml", "--against", "out/summary.json", "--set", "seed=1",
                           "--set", "guests.0.volumes.0.io.rate=60", code=1)
        self.assertIn("io.completed", done.stdout)

    def test_a_damaged_file_is_refused_and_kept(self):
        for text in ("{", '{"version": 1, "runs": [{"name": "x", "energy_j": {"total": "12"}}]}', '{"version": 9}'):
            path = self.write("expected.json", text)
            self.refuses("check", "scenario.yaml", "--against", path, "--update", saying=["expected.json"])
            self.assertEqual(path.read_text(), text)
