"""The laws of docs/reference/architecture.md, on small cases whose answers are worked out by hand."""
import itertools
import os
import random
import subprocess

from harness import IOWATT
from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

FIDELITIES = ("request", "fluid")


class ByHand(SimulationTest):
    def test_law_2_an_interval_is_billed_to_its_state(self):
        run = self.simulate({
            "duration": "100s", "step": "1h", "idle_timeout": "4s",
            "hosts": [hosts(off_power="5W", boot_time="10s", boot_energy="1500J", shutdown_time="6s",
                            shutdown_energy="300J")],
            "guests": [guest(cpu=1, start="20s", lifetime="40s")]})
        # Off until 20, booting until 30, half loaded until 60, idle until 64, stopping until 70, then off.
        expected = {"host_off": 5 * 50, "host_transition": 1800, "host_idle": 100 * 34, "cpu_compute": 50 * 30}
        for part, joules in expected.items():
            self.assertNear(run["energy_j"][part], joules)
        self.assertNear(run["energy_j"]["total"], sum(expected.values()))

    def test_law_2_a_trace_is_followed_between_steps(self):
        """The curve bends at half load, and the second guest overloads the host, so a step's mean would be wrong."""
        self.write("square", "0\n100\n")
        model = hosts(cores=1, power=["100W", "180W", "200W"])
        for interpolate, other, watts, short in (False, 0, 150, 0), (True, 0, 165, 0), (True, 0.5, 195, 0.5):
            cpu = {"trace": "square", "interval": "7s", "loop": True, "interpolate": interpolate}
            run = self.simulate({"duration": "280s", "step": "5min", "overcommit": {"cpu": 2}, "hosts": [model],
                                 "guests": [guest(cpu=cpu), guest("other", cpu=other)]})
            self.assertNear(run["energy_j"]["total"], watts * 280, 0.001)
            self.assertAlmostEqual(run["slo"]["slatah"], short, delta=0.01)

    def test_law_3_a_saturated_drive_is_flagged_and_its_backlog_is_pending(self):
        for fidelity in ("request", "fluid"):
            slow, fast = self.study({
                "duration": "20s", "fidelity": fidelity, "hosts": [hosts(devices=[HDD])],
                "guests": [guest(volumes=[volume("500GiB", rw="randread", rate=10, arrivals="constant")])],
                "sweep": {"guests.0.volumes.0.io.rate": [10, 1000]}})["runs"]
            self.assertEqual([run["io"]["saturated_devices"] for run in (slow, fast)], [0, 1])
            self.assertAlmostEqual(fast["io"]["issued"], 20000, delta=1)
            self.assertGreater(fast["io"]["pending"], 15000)

    def test_law_3_a_run_that_stalls_is_an_error(self):
        self.write("asleep.txt", "50\n0\n")
        summary = self.study({"hosts": [hosts()], "guests": [guest(work="1h", cpu={"trace": "asleep.txt"})]}, code=1)
        self.assertIn("stalled", summary["failed"][0]["error"])

    def test_law_4_a_refusal_is_counted(self):
        run = self.simulate({"duration": "1s", "hosts": [hosts(2)], "guests": [guest(count=3)],
                             "policy": self.script_policy("")})
        self.assertEqual([run["placement"][key] for key in ("placed", "rejected", "refused")], [2, 1, 1])

    def test_law_5_the_order_of_a_folder_does_not_matter(self):
        """However the file system lists them, the guests take the files in the order of their names."""
        names = [f"{letter}{number}" for letter in "zBa" for number in (9, 10, 2)]
        for name in names:
            self.write(f"traces/{name}", f"{sorted(names).index(name) + 1}\n")
        self.assertNotEqual(os.listdir(self.folder / "traces"), sorted(names))
        self.simulate({"hosts": [hosts(5)], "guests": [guest(count="all", cpu={"trace": "traces/*"})]})
        for percent, row in enumerate(self.rows("guests"), 1):
            self.assertNear(row["cpu_asked_mi"], percent * 10 * 300)

    def test_law_5_a_guests_stream_does_not_depend_on_the_policy(self):
        self.study({"duration": "20s", "hosts": [hosts(4, devices=[SSD])],
                    "guests": [guest(count=4, volumes=[volume(profile="web", rate=200, runtime="10s")])],
                    "sweep": {"policy": ["first-fit", "spread", "random"]}})
        streams = {(row["volume"], row["issued"], row["read_bytes"]) for row in self.rows("volumes")}
        self.assertEqual(len(streams), 4)
        self.assertEqual(len({stream[2] for stream in streams}), 4)

    def test_law_7_memory_does_not_grow_with_the_run(self):
        path = self.scenario({"step": "100ms", "window": "100ms", "hosts": [hosts(2, devices=[SSD])],
                              "guests": [guest(count=2, cpu=0.5, volumes=[volume("64MiB", rw="randrw", rate=500)])]})
        peaks = []
        for duration in ("100s", "1000s"):
            done = subprocess.run(["/usr/bin/time", "-f", "%M", IOWATT, "run", path, "--set", f"duration={duration}"],
                                  cwd=self.folder, capture_output=True, text=True, check=True,
                                  env={**os.environ, "ASAN_OPTIONS": "quarantine_size_mb=0:detect_leaks=0"})
            peaks.append(int(done.stderr.split()[-1]))
        self.assertLess(peaks[1], peaks[0] + 1024)

    def test_law_7_an_empty_run_has_finite_figures(self):
        run = self.simulate({"duration": "1s", "hosts": [hosts(devices=[SSD])]})
        self.assertEqual((run["energy_j"]["total"], run["io"]["latency_us"]["p99"]), (0, 0))

    def test_law_4_holds_in_every_tenth_of_a_second(self):
        """Streams come in bursts through one narrow link and one slow core, and the cost of a request is known."""
        for seed in range(6):
            draw = random.Random(seed)
            link, size = draw.choice([2, 10]), draw.choice([4096, 16384])
            streams = [volume(rw="read", bs=size, storage="s", rate=draw.randrange(50, 400), arrivals="on-off",
                              on_time=f"{draw.randrange(1, 4)}s", off_time="6s") for _ in range(4)]
            self.simulate({"duration": "20s", "window": "100ms", "fidelity": FIDELITIES[seed % 2],
                           "hosts": [hosts(cores=1, mips=draw.choice([50, 5000]), link=f"{link}MB/s")],
                           "stores": [{"name": "s", "device": SSD}], "guests": [guest(volumes=streams)]})
            rows = self.rows("windows")
            self.assertLessEqual(max(row["bandwidth_bytes_per_s"] for row in rows), link * 1e6 + 4 * size / 0.1)
            self.assertLessEqual(max(row["energy_cpu_io_j"] for row in rows), 10 + 1e-9)
            # No request costs less than 10 us of a 3,700 MIPS core, and this one has 100 W to give.
            least_joules = sum(row["iops"] for row in rows) / 10 * 10e-6 * 3700 / 5000 * 100
            self.assertGreater(sum(row["energy_cpu_io_j"] for row in rows), least_joules)

    def test_law_6_faster_hardware_is_never_slower(self):
        for seed in range(6):
            draw = random.Random(seed)
            storage = draw.choice(["local", "mirrored", "s"])
            job = guest(count=2, work="2s", mips=1000,
                        volumes=[volume("100GiB", rw="randrw", bs=draw.choice(["4k", "256k"]), storage=storage,
                                        iodepth=draw.choice([1, 8]), number_ios=400)])
            scenario = {"fidelity": FIDELITIES[seed % 2], "hosts": [hosts(2, devices=[HDD])], "guests": [job],
                        "stores": [{"name": "s", "device": HDD, "drives": 3, "raid": 5}]}
            drive = "stores.0.device" if storage == "s" else "hosts.0.devices.0"
            for key, values in ((drive + ".rpm", [5400, 7200, 15000]), (drive, [HDD, SSD]),
                                ("hosts.0.model.mips", [20, 500, 1000]), ("hosts.0.model.link", ["50kB/s", "1GB/s"])):
                times = [run["jobs"]["mean_time_s"] for run in self.study({**scenario, "sweep": {key: values}})["runs"]]
                if key.endswith("link") and storage == "local":
                    self.assertEqual(times[0], times[1])
                else:
                    self.assertTrue(all(slow > fast for slow, fast in itertools.pairwise(times)), (seed, key, times))
