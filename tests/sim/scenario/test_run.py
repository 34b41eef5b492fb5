"""`run` and `validate` on good and bad scenarios."""
import os

from harness import DATA, SOURCE, needs_data
from simulation import SSD, SimulationTest, guest, hosts, volume

GOOD = """version: 1
duration: 10s
hosts:
  - name: rack
    model: hp-ml110-g5
    devices: [samsung-840-pro]
guests:
  - name: web
    memory: 1GiB
    volumes:
      - size: 1GiB
        io: {trace: trace.csv}
policy: first-fit
"""
ROWS = "128166372000000000,web,0,Read,4096,8192,10\n128166372010000000,web,0,Write,2147483648,4096,10\n"


class Run(SimulationTest):
    def test_bad_input_names_the_file_the_line_and_the_cause_and_leaves_nothing(self):
        self.write("trace.csv", ROWS.replace("2147483648", "0"))
        self.write("large.csv", ROWS)
        self.write("broken.csv", ROWS.replace("2147483648", "0") * 2 + "128166372020000000,web,0,Write,oops,4096,10\n")
        cases = [("duration:", "duraton:", ["bad.yaml:2", "duration"]), ("10s", "10", ["bad.yaml:2", "10s"]),
                 ("g5", "g6", ["bad.yaml:5", "hp-ml110-g"]), ("840-pro", "840-por", ["bad.yaml:6", "samsung-840-pro"]),
                 ("first-fit", "frist-fit", ["bad.yaml:13", "first-fit"]), ("trace.csv", "gone.csv", ["gone.csv"]),
                 ("trace.csv", "broken.csv", ["broken.csv:5", "oops"]), ("trace.csv", "large.csv", ["2147487744"]),
                 ("memory: 1GiB", "memory: 9GiB", ["bad.yaml:8", "fits no host", "memory"]),
                 ("size: 1GiB", "size: 9TiB", ["fits no host", "web/v0"]), ("version: 1", "version: 2", ["version"]),
                 ("{trace: trace.csv}", '{trace: "${NOT_SET}/x"}', ["NOT_SET"]),
                 ("policy: first-fit", "sweep: {hosts.rock.count: [1]}", ["bad.yaml:13", "rack"]),
                 ("policy: first-fit", "sweep: {policy: [spread, sprad]}", ["bad.yaml:13", "sprad"]),
                 ("policy: first-fit", "baseline: sprad", ["bad.yaml:13", "spread"]),
                 ("policy: first-fit", "sweep: {seed: [1, 1]}", ["twice"])]
        for old, new, saying in cases:
            with self.subTest(new=new):
                self.write("bad.yaml", GOOD.replace(old, new))
                self.refuses("validate", "bad.yaml", saying=saying)
                self.refuses("run", "bad.yaml", "-o", "out", saying=saying)
                self.assertFalse((self.folder / "out").exists())

    def test_a_volume_takes_its_traces_extent_or_wraps_or_scales(self):
        self.write("trace.csv", ROWS)
        self.simulate(GOOD.replace("- size: 1GiB\n       ", "-"))
        self.assertEqual(self.rows("volumes")[0]["size_bytes"], 2147483648 + 4096)
        for fit in ("wrap", "scale"):
            io = self.simulate(GOOD, "--set", f"guests.web.volumes.0.fit={fit}")["io"]
            self.assertEqual((io["completed"], io["bytes_read"], io["bytes_written"]), (2, 8192, 4096))

    def test_a_run_that_nothing_ends_is_refused(self):
        path = self.scenario({"hosts": [hosts(devices=[SSD])], "guests": [guest(volumes=[volume(rate=1)])]})
        self.refuses("run", path, saying=["duration"])

    def test_a_scenario_as_people_save_it(self):
        self.write("trace.csv", ROWS.replace("2147483648", "0"))
        clean = self.simulate(GOOD)
        for saved in (b"\xef\xbb\xbf" + GOOD.replace("\n", "\r\n").encode(), GOOD.encode("utf-16"),
                      GOOD.strip().encode()):
            self.write("scenario.yaml", saved)
            self.assertEqual(self.json("run", "scenario.yaml")["runs"], [clean])
        self.assertEqual(sorted(os.listdir(self.folder / "results")), ["scenario", "scenario-2", "scenario-3"])

    def test_sweeps_and_settings(self):
        scenario = {"duration": "1s", "hosts": [hosts(4)], "guests": [guest(count=4), guest("b")],
                    "sweep": {"policy": ["first-fit", {"name": "thr-mmt", "threshold": 0.5}], "guests.b.count": [0, 4]}}
        runs = self.study(scenario)["runs"]
        self.assertEqual([run["placement"]["placed"] for run in runs], [4, 8, 4, 8])
        self.assertEqual(runs[1]["parameters"], {"policy": "first-fit", "guests.b.count": 4})
        pinned = self.simulate(scenario, "--set", "policy=thr-mmt", "--set", "guests.b.count=1",
                               "--set", "guests.*.cpu=10%", "--set", "hosts.h.model.power=[1W, 21W]")
        self.assertEqual(pinned["parameters"]["policy"], {"name": "thr-mmt", "threshold": 0.5})
        self.assertNear(pinned["energy_j"]["cpu_compute"], 5)

    @needs_data
    def test_every_request_of_the_msr_scenario_is_accounted_for(self):
        rows = [line.split(",") for path in (DATA / "msr").glob("*.csv") for line in path.read_text().splitlines()
                if line[:1].isdigit()]
        runs = self.json("run", SOURCE / "scenarios" / "msr-policies.yaml")["runs"]
        for run in runs:
            self.assertEqual((run["io"]["issued"], run["io"]["completed"]), (4 * len(rows), 4 * len(rows)))
            self.assertEqual(run["io"]["bytes_read"], 4 * sum(int(row[5]) for row in rows if row[3] == "Read"))
            self.assertEqual(run["io"]["bytes_written"], 4 * sum(int(row[5]) for row in rows if row[3] == "Write"))
        self.assertGreater(len({run["energy_j"]["total"] for run in runs}), 3)
