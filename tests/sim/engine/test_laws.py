"""The nine laws of docs/reference/architecture.md, on random scenarios. IOWATT_TRIALS asks for more of them."""
import collections
import itertools
import os
import random
import subprocess

from harness import IOWATT
from random_scenarios import CORES, GUESTS_IN_A_GROUP, RESTLESS, SECONDS, random_scenario
from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

TRIALS = int(os.environ.get("IOWATT_TRIALS", 12))
FIDELITIES = ("request", "fluid")


def bandwidth(text):
    return 125e6 if text == "1Gbit/s" else float(text.removesuffix("MB/s")) * 1e6


def figures(run, prefix=""):
    for key, value in run.items():
        if isinstance(value, dict) and key != "parameters":
            yield from figures(value, f"{prefix}{key}.")
        elif isinstance(value, (int, float)):
            yield prefix + key, value


class RandomRuns(SimulationTest):
    def assert_all_is_accounted_for(self, scenario, run):
        """Law 3. What was asked is worked out from the scenario, and set against the tables."""
        if scenario["warm_up"] != "0s":
            return
        groups = {group["name"]: group for group in scenario["guests"]}
        guests = self.by_name("guests")
        self.assertEqual(run["placement"]["placed"] + run["placement"]["rejected"] +
                         sum(row["state"] == "waiting" for row in guests.values()), GUESTS_IN_A_GROUP * len(groups))
        self.assertEqual(sum(run["jobs"][key] for key in ("finished", "failed", "unfinished")),
                         GUESTS_IN_A_GROUP * sum("work" in group for group in groups.values()))
        for name, owner in guests.items():
            rows = [row for row in self.rows("volumes") if row["guest"] == name]
            for spec, row in zip(groups[owner["group"]]["volumes"], rows):
                io, ended = spec["io"], row["completed"] + row["failed"] + row["pending"]
                seconds = 0 if owner["started_s"] == "" else (owner["left_s"] or SECONDS) - owner["started_s"]
                if "on_time" in io:
                    bursts, rest = divmod(seconds, 25)
                    self.assertAlmostEqual(ended, 500 * (bursts + min(rest, 3) / 3), delta=1.001, msg=row)
                elif "rate" in io:
                    self.assertAlmostEqual(ended, io["rate"] * min(seconds, 40 if "runtime" in io else seconds),
                                           delta=1.001, msg=row)
                elif "number_ios" in io and owner["state"] == "finished":
                    self.assertAlmostEqual(row["completed"], io["number_ios"], delta=0.001, msg=row)

    def assert_nothing_serves_more_than_it_can(self, scenario, run):
        """Law 4, and that no drive draws more than 20 W while it has power."""
        model = scenario["hosts"][0]["model"]
        on = {row["host"]: row["on_s"] for row in self.rows("hosts")}
        for row in self.rows("hosts"):
            self.assertLessEqual(row["mean_load_share"], 1 + 1e-9)
            if row["kind"] == "store" and row["host"] == "pool":
                self.assertLessEqual(row["energy_cpu_io_j"] + row["energy_cpu_migration_j"], 4 * 40 * row["on_s"])
        for row in self.rows("windows"):
            cpu = sum(row[f"energy_cpu_{part}_j"] for part in ("compute", "migration", "io"))
            self.assertLessEqual(cpu / (row["end_s"] - row["start_s"]), 100 * row["mean_hosts_on"] + 4 * 40 + 1e-6)
        self.assertLessEqual(sum(row["cpu_got_mi"] for row in self.rows("guests")),
                             CORES * model["mips"] * sum(on[f"h-{i}"] for i in range(4)) * (1 + 1e-9))
        for row in self.rows("drives"):
            self.assertLessEqual(row["busy_s"], on[row["host"]] + 1e-6, row)
            self.assertLessEqual(row["energy_idle_j"] + row["energy_active_j"], 20 * on[row["host"]] + 1e-6, row)
        for row in self.rows("links"):
            speed = (bandwidth(model["link"]) if row["link"].startswith("h-") else
                     bandwidth(scenario["network"]["uplink"]) if "uplink" in row["link"] else 1.25e9)
            self.assertLessEqual(row["bytes"], speed * run["duration_s"] * (1 + 1e-9), row)

    def assert_every_law(self, scenario, run):
        self.assert_laws(run)
        self.assert_all_is_accounted_for(scenario, run)
        self.assert_nothing_serves_more_than_it_can(scenario, run)
        self.assertTrue(0 <= run["work_done_share"] <= 1)

    def test_laws_1_3_4_5_and_7_under_random_moves_and_failures(self):
        seen = collections.Counter()
        for seed in range(TRIALS):
            with self.subTest(seed=seed):
                scenario = {**random_scenario(seed), "policy": self.script_policy(RESTLESS, interval="5s")}
                run = self.simulate(scenario, "--threads", 1)
                self.assert_every_law(scenario, run)
                tables = self.tables()
                self.simulate(scenario, "--threads", 2)
                self.assertTrue(tables == self.tables())
                seen.update(dict(figures(run)))
        for figure in ("placement.migrations", "migration.aborted", "placement.refused", "placement.restarts",
                       "failures.rebuilt_bytes", "jobs.finished", "io.failed"):
            self.assertGreater(seen[figure], 3, figure)

    def test_built_in_policies_keep_them_too(self):
        for seed, policy in enumerate(["first-fit", "spread", "random", "power-aware", "cinder", "thr-rs", "lrr-mc",
                                       "filter-weigher"], 100):
            with self.subTest(policy=policy):
                scenario = {**random_scenario(seed), "policy": {"name": policy, "interval": "5s"}}
                self.assert_every_law(scenario, self.simulate(scenario))

    def test_law_2_no_figure_depends_on_the_step(self):
        for seed in range(TRIALS):
            with self.subTest(seed=seed):
                scenario = {**random_scenario(seed), "sweep": {"step": ["10ms", "7s", "5min"]},
                            "policy": ["first-fit", "power-aware", "spread"][seed % 3]}
                del scenario["window"]
                first, *others = (dict(figures(run)) for run in self.study(scenario)["runs"])
                for other, figure in itertools.product(others, first):
                    self.assertAlmostEqual(other[figure], first[figure], delta=0.01 * first[figure] + 1e-9, msg=figure)

    def test_law_4_holds_in_every_tenth_of_a_second(self):
        """Streams come in bursts through one narrow link and one slow core, and the cost of a request is known."""
        for seed in range(TRIALS // 2):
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
        for seed in range(TRIALS // 2):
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

    def test_law_8_a_closed_loop_obeys_littles_law(self):
        for seed in range(2 * TRIALS):
            draw = random.Random(seed // 2)
            scenario = {**random_scenario(seed), "duration": "20s", "warm_up": "0s", "failures": []}
            loops = [volume("64MiB", rw="randrw", bs="64k", iodepth=draw.choice([1, 4, 16]),
                            thinktime=f"{draw.choice([2, 20])}ms", max_iops=draw.choice([100, 2000]),
                            storage=draw.choice(["local", "mirrored", "pool", "array"])) for _ in range(3)]
            self.simulate({**scenario, "guests": [guest(cpu=1, volumes=loops)]})
            for loop, row in zip(loops, self.rows("volumes"), strict=True):
                turn = row["latency_mean_us"] / 1e6 + float(loop["io"]["thinktime"].removesuffix("ms")) / 1e3
                self.assertNear(row["iops"] * turn, loop["io"]["iodepth"], 0.03)

    def test_law_9_doing_less_work_never_wins(self):
        """The same guests on the whole fleet, and on one that is too small, fails, boots too late or is too slow."""
        cheaper = 0
        for seed in range(TRIALS // 2):
            scenario = {**random_scenario(seed), "failures": [], "idle_hosts": "on", "warm_up": "0s"}
            scenario["hosts"][0].update(count=12)
            scenario["hosts"][0]["model"].update(mips=1000, link="1Gbit/s")
            scenario["network"]["uplink"] = "1Gbit/s"
            for group in scenario["guests"]:
                group.update(mips=1000, start="1s")
            summary = self.study({**scenario, "sweep": {"case": [
                {"name": "whole"}, {"name": "small", "hosts.0.count": 2, "overcommit.cpu": 0.5},
                {"name": "dead", "failures": [{"host": "*", "at": "70s"}]},
                {"name": "late", "idle_hosts": "off", "hosts.0.model.boot_time": "1h"},
                {"name": "slow", "hosts.0.model.mips": 50, "idle_hosts": "off"}]}})
            whole, *others = summary["runs"]
            self.assertEqual(summary["best"], ["case=whole"], seed)
            cheaper += sum(run["energy_j"]["total"] < whole["energy_j"]["total"] for run in others)
        self.assertGreater(cheaper, TRIALS)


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
