"""The two promises: what was written for release 1.1 keeps working, and what it stored opens whole. See README.md."""
import json

import promises
from promises import figure
from results import read_table

# Of study/scenario.yaml. Three hosts idle at 100 W for 60 s. Guests take 70 core-seconds, at 25 W a core. The trace has
# 8 reads and 2 writes of 4 KiB, and the generator 200 writes of 8 KiB. `web` moves once, with its memory and one
# volume. The three hosts' purchase is spread over five years.
BY_ARITHMETIC = {"duration_s": 60, "energy_j.host_idle": 18_000, "energy_j.cpu_compute": 1750, "io.issued": 210,
                 "io.completed": 210, "io.bytes_read": 8 * 4096, "io.bytes_written": 2 * 4096 + 200 * 8192,
                 "placement.migrations": 1, "migration.memory_bytes": 100e6, "migration.volume_bytes": 16 << 20,
                 "slo.volumes": 2, "slo.violating_volumes": 1, "jobs.finished": 1,
                 "facility.purchase_cost": 3 * 5000 * 60 / (5 * 365.25 * 86400)}


class Release11(promises.Interface, promises.StoredRelease):
    RELEASE = "1.1"

    def events_under(self, policy, scenario=None):
        """Those that a policy causes, each as (time, event, guest, host, reason)."""
        words = ["--set=replications=1", '--set=sweep.case=[{"name": "calm"}]'] if scenario is None else []
        self.iowatt("run", scenario or self.study / "scenario.yaml", "-o", "out", "--force", *words,
                    f"--set=policy={json.dumps(policy)}")
        return [tuple(row[column] for column in ("time_s", "event", "guest", "host", "reason"))
                for row in read_table(self.folder / "out" / "events.csv")
                if row["event"] in ("placement", "move-start", "boot", "shutdown", "refusal")]

    def mover(self, **options):
        return {"name": "process", "interval": "20s", "options": options,
                "command": ["sh", "-c", f"tee {self.folder}/messages | python3 {self.study}/mover.py"]}

    def messages(self):
        return [json.loads(line) for line in (self.folder / "messages").read_text().splitlines()]

    def test_each_answer_of_protocol_2_is_obeyed(self):
        self.assertCountEqual(self.events_under(self.mover(thorough=True)), [
            *((0, "placement", guest, "rack-0", "the first host") for guest in ("job", "web", "steady")),
            (20, "move-start", "web", "rack-1", "to try a move"), (20, "shutdown", "", "rack-2", "not needed"),
            (40, "boot", "", "rack-2", "needed again")])
        self.assertEqual([message["guest"] for message in self.messages() if message["type"] == "place"], [2, 1, 0])
        # 16 MiB at 4 MiB/s, of which the first MiB need not wait.
        self.assertAlmostEqual(self.messages()[-1]["run"]["migration"]["volume_time_s"], 4, delta=0.3)

    def test_protocol_2_sends_only_changes_and_ends_with_the_figures(self):
        self.events_under(self.mover())
        hello, *questions, end = self.messages()
        (run,) = json.loads((self.folder / "out" / "summary.json").read_text())["runs"]
        self.assertEqual((hello["version"], end["type"], end["run"]["energy_j"]), (1, "end", run["energy_j"]))
        self.assertEqual(sum("name" in host for message in (hello, *questions) for host in message.get("hosts", [])), 3)
        # By 40 s the hosts have idled for 12 kJ and the guests have computed for 1.5 kJ at most. The PUE is 1.5.
        (turn,) = (message for message in questions if message["time_s"] == 40)
        self.assertTrue(1.5 * 12_000 < turn["energy_j"] < 1.5 * 13_600, turn["energy_j"])

    def test_a_policy_that_does_not_follow_guests_is_not_told_of_them(self):
        for forgetful in False, True:
            self.events_under(self.mover(forgetful=forgetful))
            (turn,) = (message for message in self.messages() if message.get("time_s") == 40)
            self.assertEqual(bool(turn.get("guests")), not forgetful)

    def test_the_headers_and_a_plug_in_that_uses_every_hook(self):
        self.compile_against_todays_headers()
        scenario = self.write("plain.yaml", "{duration: 15s, idle_hosts: on, guests: [{name: g, count: 2}],"
                                            " hosts: [{name: h, count: 3, model: dell-r740}]}")
        plugin = {"name": "plugin", "library": str(self.folder / "built" / "libbackwards.so"), "options": {"host": 1}}
        self.assertEqual(self.events_under(plugin, scenario), [
            (0, "placement", "g-1", "h-1", "as the options say"), (0, "placement", "g-0", "h-1", "as the options say"),
            (0, "shutdown", "", "h-2", "not needed"), (10, "move-start", "g-0", "h-0", "to try a move")])

    def test_a_stored_study_gives_its_report_and_stays_as_it_was(self):
        stored = {path: path.read_bytes() for path in self.study.rglob("*") if path.is_file()}
        self.iowatt("report", self.study)
        report = (self.study / "report.html").read_text()
        for shown in "8.27", "web/logs", "to try a move":  # The energy in Wh, a missed SLO and an event.
            self.assertTrue(shown in report, shown)
        self.assertEqual([path.name for path, content in stored.items() if path.read_bytes() != content], [])

    def test_a_stored_study_is_explained_as_it_was(self):
        """The story may be worded anew, and a later release may tell more."""
        def assert_within(then, now):
            if isinstance(then, dict):
                for key in then.keys() - {"story"}:
                    assert_within(then[key], now[key])
            elif isinstance(then, list):
                for pair in zip(then, now, strict=True):
                    assert_within(*pair)
            else:
                self.assertEqual(now, then)
        assert_within(json.loads((self.old / "explained.json").read_text()), self.json("explain", self.study, "web"))

    def test_a_stored_study_repeats_and_resumes(self):
        for words in ([self.study / "manifest.json"], [self.study / "scenario.yaml", "-o", self.study, "--resume"]):
            for then, now in zip(self.summary["runs"], self.json("run", *words)["runs"], strict=True):
                self.assertEqual((now["name"], now["parameters"]), (then["name"], then["parameters"]))
                self.assertEqual(now["failures"]["drives"], now["parameters"]["case"] == "failing")
                for path, value in BY_ARITHMETIC.items():
                    self.assertNear(figure(then, path), value, what=path)
                    self.assertNear(figure(now, path), value, what=path)
        # Rows that the release wrote must not stand under a header that has gained a column.
        for table in "hosts", "drives", "guests", "volumes", "links", "windows", "violations", "events":
            self.assertEqual({row["run"] for row in read_table(self.study / f"{table}.csv")},
                             {run["name"] for run in self.summary["runs"]})
