"""The seven laws of docs/reference/architecture.md."""
import os
import random
import subprocess

from harness import IOWATT
from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

# Asks for random moves, and checks the ledger against its own sums at each question.
RESTLESS = """
import random
random.seed(1)
def audit():
    for h in hosts.values():
        assert sum(guests[g]["memory_bytes"] for g in h["guests"]) <= h["reserved_memory_bytes"] <= h["memory_bytes"]
        assert sum(guests[g]["cores"] for g in h["guests"]) <= h["reserved_cores"] + 1e-6 <= h["cores"] + 1e-5
        assert h["moves"] or h["reserved_memory_bytes"] == sum(guests[g]["memory_bytes"] for g in h["guests"])
        assert h["state"] != "failed" or not h["guests"] and not h["moves"]
    for d in devices.values():
        assert sum(volumes[v]["size_bytes"] for v in d["volumes"]) == d["reserved_bytes"] <= d["capacity_bytes"]
    for g in guests.values():
        assert [h["id"] for h in hosts.values() if g["id"] in h["guests"]] == [g["host"]] * (g["host"] is not None)
def place(guest):
    audit()
    host = random.choice(list(hosts.values()))
    stores = [d["id"] for d in devices.values() if d["host"] is None]
    return {"host": host["id"], "devices": [
        random.choice(stores if volumes[v]["storage"] == "shared" else host["devices"]) for v in guest["volumes"]]}
def rebalance(time):
    moves = [{"type": "move", "guest": g["id"], **place(g)} for g in guests.values() if random.random() < 0.2]
    return moves + [{"type": random.choice(["switch_on", "switch_off"]), "host": random.choice(list(hosts))}]
"""


def random_scenario(seed):
    draw = random.Random(seed)
    small = [{"base": SSD, "capacity": "2GiB"}, {"base": HDD, "capacity": "4GiB"}]

    def some_volume():
        pace = draw.choice([{"rate": 20}, {"rate": 30, "runtime": "40s"}, {"iodepth": 2, "thinktime": "50ms"}])
        return volume(f"{draw.choice([16, 64, 200])}MiB", rw="randrw", bs="16k", **pace, slo={"p99": "20ms"},
                      storage=draw.choice(["local", "local", "mirrored", "shared"]))

    def group(name):
        life = draw.choice([{"lifetime": {"mean": "60s"}}, {"work": "20s"}, {}, {"image": "32MiB"}])
        return guest(name, count=4, cores=draw.choice([0.5, 1]), memory=draw.choice(["200MB", "1GB"]), **life,
                     cpu=draw.choice([0.2, 1]), kind=draw.choice(["vm", "container"]), dirty_rate="30MB/s",
                     every={"mean": "10s"}, volumes=[some_volume() for _ in range(draw.randrange(3))])

    return {"duration": "200s", "step": f"{draw.choice([1, 7, 30])}s", "seed": seed,
            "fidelity": draw.choice(["request", "fluid"]), "warm_up": draw.choice(["0s", "33s"]),
            "hosts": [hosts(4, devices=small, memory="2GB", boot_time="3s", shutdown_time="2s", off_power="4W")],
            "stores": [{"name": "pool", "kind": "pool", "device": small[0], "nodes": 3, "power": "20W"},
                       {"name": "array", "device": small[1], "drives": 2}],
            "network": {"rack_size": 2, "uplink": "1Gbit/s", "switch_power": "10W", "energy_per_gb": "5J"},
            "facility": {"pue": 1.3}, "guests": [group(name) for name in "abcd"],
            "failures": [{"host": "*", "mtbf": "150s", "repair": "15s"},
                         {"device": "*", "mtbf": "500s", "repair": {"mean": "20s"}}]}


class Laws(SimulationTest):
    def test_random_arrivals_migrations_and_failures_keep_laws_1_3_4_5_and_7(self):
        seen = {"moves": 0, "aborted": 0, "refused": 0, "restarts": 0}
        for seed in range(int(os.environ.get("IOWATT_TRIALS", 12))):
            with self.subTest(seed=seed):
                scenario = {**random_scenario(seed), "policy": self.script_policy(RESTLESS, interval="5s")}
                run = self.simulate(scenario, "--threads", 1)
                self.assert_laws(run)
                self.assertEqual(run, self.simulate(scenario, "--threads", 2))
                seen["moves"] += run["placement"]["migrations"]
                seen["aborted"] += run["migration"]["aborted"]
                seen["refused"] += run["placement"]["refused"]
                seen["restarts"] += run["placement"]["restarts"]
        self.assertTrue(all(count > 5 for count in seen.values()), seen)

    def test_built_in_policies_keep_them_too(self):
        for seed, policy in enumerate(["first-fit", "spread", "random", "power-aware", "cinder", "thr-rs", "lrr-mc",
                                       "filter-weigher"]):
            with self.subTest(policy=policy):
                self.assert_laws(self.simulate({**random_scenario(seed), "policy": {"name": policy, "interval": "5s"}}))

    def test_law_2_energy_does_not_depend_on_the_step(self):
        runs = self.study({
            "duration": "100s", "hosts": [hosts(2, devices=[SSD], boot_time="7s", shutdown_time="3s")],
            "guests": [guest(cpu=0.3, cores=2, volumes=[volume(rw="randread", rate=100)]),
                       guest("late", cpu=0.9, start="13.5s", lifetime="31s")],
            "sweep": {"step": ["700ms", "10s", "1h"]}})["runs"]
        for run in runs:
            for part in ("host_idle", "cpu_compute", "host_transition", "storage_idle", "storage_active"):
                self.assertNear(run["energy_j"][part], runs[0]["energy_j"][part], 1e-9)
            self.assertNear(run["energy_j"]["cpu_io"], runs[0]["energy_j"]["cpu_io"], 1e-3)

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
        runs = []
        for folder, order in (("x", "abcdef"), ("y", "fdbeca")):
            for name in order:
                self.write(f"{folder}/{name}", f"{ord(name) - 90}\n{120 - ord(name)}\n")
            runs.append(self.simulate({"hosts": [hosts(3)],
                                       "guests": [guest(count="all", cpu={"trace": f"{folder}/*"})]}))
            runs.append(self.rows("guests"))
        self.assertEqual(runs[:2], runs[2:])

    def test_law_5_a_guests_stream_does_not_depend_on_the_policy(self):
        self.study({"duration": "20s", "hosts": [hosts(4, devices=[SSD])],
                    "guests": [guest(count=4, volumes=[volume(profile="web", rate=200, runtime="10s")])],
                    "sweep": {"policy": ["first-fit", "spread", "random"]}})
        streams = {(row["volume"], row["issued"], row["read_bytes"]) for row in self.rows("volumes")}
        self.assertEqual(len(streams), 4)
        self.assertEqual(len({stream[2] for stream in streams}), 4)

    def test_law_6_faster_hardware_is_never_slower(self):
        job = guest(work="5s", mips=1000, volumes=[volume("100GiB", rw="randrw", iodepth=4, io_size="8MiB")])
        for key, values in (("hosts.0.devices.0.rpm", [5400, 7200, 15000]), ("hosts.0.model.mips", [500, 800, 1000]),
                            ("hosts.0.devices", [[HDD], [SSD], ["samsung-960-pro"]])):
            runs = self.study({"hosts": [hosts(devices=[HDD])], "guests": [job], "sweep": {key: values}})["runs"]
            times = [run["jobs"]["mean_time_s"] for run in runs]
            self.assertTrue(times[0] > times[1] > times[2], (key, times))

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
