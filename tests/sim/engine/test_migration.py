"""Migrations, failures and shared storage, against arithmetic."""
from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

MOVE_ALL = """
def rebalance(time):
    return [{"type": "move", "guest": g["id"], "host": 1, "devices": [1] * len(g["volumes"])}
            for g in guests.values() if time == 10]
"""


class Migration(SimulationTest):
    def moving(self, guests, devices=(), **keys):
        """From a small host to a large one with a faster link, at 10 s."""
        return {"duration": "100s", "network": {"latency": 0}, "guests": guests,
                "hosts": [hosts(name="small", devices=devices),
                          hosts(name="large", devices=devices, cores=4, mips=2000, link="10Gbit/s",
                                power=["150W", "310W"], boot_time="5s", boot_energy="1kJ")],
                "policy": self.script_policy(MOVE_ALL), **keys}

    def test_pre_copy_between_unequal_hosts_by_hand(self):
        run = self.simulate(self.moving([guest(cpu=0.8, mips=1000, dirty_rate="25MB/s")], migration={"resume": "1s"}))
        # The slower link carries 125 MB/s. After the boot, rounds of 1000, 200 and 40 MB take 8, 1.6 and 0.32 s.
        # The next 8 MB fit in 300 ms, so the guest stops for 0.064 s, and for 1 s more to resume.
        copying, stopped = 9.92, 1.064
        end = 15 + copying + stopped
        self.assertNear(run["migration"]["time_s"], copying + stopped, 1e-6)
        self.assertNear(run["migration"]["downtime_s"], stopped, 1e-6)
        self.assertNear(run["migration"]["memory_bytes"], 1248e6, 1e-6)
        # A MIPS costs 0.05 W on the small host and 0.02 W on the large one.
        # A migration takes a fifth of a core of each.
        expected = {"host_idle": 100 * end + 150 * 85, "host_transition": 1000,
                    "cpu_compute": 0.05 * (800 * 15 + 720 * copying) + 0.02 * 800 * (100 - end),
                    "cpu_migration": (0.05 * 200 + 0.02 * 400) * (copying + stopped)}
        for part, joules in expected.items():
            self.assertNear(run["energy_j"][part], joules, 1e-6)
        self.assertNear(run["energy_j"]["total"], sum(expected.values()), 1e-6)
        self.assertNear(run["slo"]["pdm"], (0.1 * copying + stopped) / 100, 1e-6)

    def test_the_round_limit_ends_a_migration_that_does_not_converge(self):
        run = self.simulate(self.moving([guest(dirty_rate="1GB/s")], migration={"max_rounds": 3}))
        self.assertNear(run["migration"]["time_s"], 32, 1e-6)
        self.assertNear(run["migration"]["downtime_s"], 8, 1e-6)

    def test_a_container_stops_while_its_memory_is_sent(self):
        self.assertNear(self.simulate(self.moving([guest(kind="container")]))["migration"]["downtime_s"], 8, 1e-6)

    def test_flows_share_links_and_uplinks(self):
        self.assertNear(self.simulate(self.moving([guest(count=2)]))["migration"]["time_s"], 2 * 16, 1e-6)
        narrow = {"latency": 0, "rack_size": 1, "uplink": "25MB/s"}
        self.assertNear(self.simulate(self.moving([guest()], network=narrow))["migration"]["time_s"], 40, 1e-6)
        reserved = self.moving([guest(count=2)], migration={"reserved": "50%"})
        self.assertNear(self.simulate(reserved)["migration"]["time_s"], 2 * 16, 1e-6)

    def test_a_volume_is_copied_at_the_speed_of_the_link(self):
        for fidelity in ("request", "fluid"):
            run = self.simulate(self.moving([guest(volumes=[volume("2500MB")])], [SSD], fidelity=fidelity))
            self.assertNear(run["migration"]["time_s"], 20 + 8, 0.01)
            self.assertNear(run["migration"]["volume_time_s"], 20, 0.01)
            self.assertNear(run["migration"]["volume_bytes"], 2.5e9, 0.001)
            self.assertNear(self.by_name("drives")["large/0"]["written_bytes"], 2.5e9, 0.001)
            self.assertGreater(run["energy_j"]["storage_migration"], 0)

    def test_a_copy_competes_with_the_tenant(self):
        scenario = self.moving([guest(volumes=[volume("4GB", rw="randread", rate=20)])], [HDD])
        still = self.simulate({**scenario, "policy": "first-fit"})
        moved = self.simulate(scenario)
        self.assertEqual((moved["io"]["issued"], moved["io"]["failed"]), (still["io"]["issued"], 0))
        self.assertGreater(moved["io"]["latency_us"]["mean"], 1.5 * still["io"]["latency_us"]["mean"])

    def test_a_failed_target_aborts_the_migration(self):
        run = self.simulate(self.moving([guest(cpu=1)], failures=[{"host": "large", "at": "19s"}]))
        self.assertEqual((run["placement"]["migrations"], run["migration"]["aborted"]), (0, 1))
        self.assertEqual(self.rows("guests")[0]["host"], "small")
        self.assertNear(run["energy_j"]["cpu_compute"], 50 * 96 + 45 * 4)
        self.assertNear(run["energy_j"]["host_idle"], 100 * 100 + 150 * 4)


class Failures(SimulationTest):
    def failing(self, failure, count=2, storage="local", **keys):
        io = volume(rw="randrw", rate=10, arrivals="constant", storage=storage)
        return self.simulate({"duration": "100s", "hosts": [hosts(count, devices=[SSD], boot_time="10s")],
                              "guests": [guest(cpu=1, volumes=[io])], "failures": [{"at": "30s", **failure}], **keys})

    def test_a_guest_starts_again_on_another_host(self):
        for failure in ({"host": "h-0"}, {"device": "h-0/0"}):
            run = self.failing(failure)
            self.assertEqual((run["placement"]["restarts"], self.rows("guests")[0]["host"]), (1, "h-1"))
            self.assertAlmostEqual(run["io"]["failed"], 100, delta=1)
            self.assertNear(run["energy_j"]["cpu_compute"], 50 * 90)

    def test_with_no_other_host_it_waits_for_the_repair(self):
        self.assertAlmostEqual(self.failing({"host": "h", "repair": "25s"}, count=1)["io"]["failed"], 350, delta=1)
        self.assertEqual(self.failing({"host": "h"}, count=1)["placement"]["stranded"], 1)

    def test_a_mirror_or_a_replica_takes_over(self):
        pool = [{"name": "pool", "kind": "pool", "device": SSD, "nodes": 3}]
        for run in (self.failing({"device": "h-0/0"}, storage="mirrored"),
                    self.failing({"device": "pool/1"}, storage="pool", stores=pool)):
            self.assertEqual((run["failures"]["drives"], run["io"]["failed"], run["placement"]["restarts"]), (1, 0, 0))

    def test_random_failures_have_their_mean_time(self):
        run = self.simulate({"duration": "100h", "step": "1h", "hosts": [hosts(20)],
                             "failures": [{"host": "*", "mtbf": "1h", "repair": "1h"}]})
        self.assertNear(run["failures"]["hosts"], 20 * 100 / 2, 0.06)


class Storage(SimulationTest):
    def writing(self, storage, stores=(), fidelity="request", **io):
        io = {"rw": "write", "bs": "1m", "iodepth": 8, **io}
        return self.simulate({"duration": "8s", "step": "1s", "fidelity": fidelity, "stores": list(stores),
                              "hosts": [hosts(2, devices=[SSD], mips=9000)],
                              "guests": [guest(volumes=[volume("20GiB", storage=storage, **io)])]})

    def written(self):
        return [row["written_bytes"] for row in self.rows("drives")]

    def test_a_mirror_is_written_over_the_link_and_read_locally(self):
        for fidelity in ("request", "fluid"):
            run = self.writing("mirrored", fidelity=fidelity)
            self.assertNear(run["io"]["bytes_per_s"], 125e6, 0.03)
            for written in self.written():
                self.assertNear(written, run["io"]["bytes_written"], 0.02)
            reading = self.writing("mirrored", fidelity=fidelity, rw="read")
            self.assertEqual(reading["io"]["network_bytes"], 0)
            self.assertGreater(reading["io"]["bytes_per_s"], 400e6)

    def test_an_array_stripes_and_a_pool_replicates(self):
        for store, copies in (({"drives": 4}, 1), ({"kind": "pool", "nodes": 4, "replicas": 3}, 3)):
            run = self.writing("s", [{"name": "s", "device": SSD, **store}])
            self.assertNear(run["io"]["bytes_per_s"], 125e6, 0.03)
            self.assertNear(sum(self.written()), copies * run["io"]["bytes_written"], 0.02)
            for written in self.written()[2:]:
                self.assertNear(written, copies * run["io"]["bytes_written"] / 4, 0.15)

    def test_caps(self):
        for fidelity in ("request", "fluid"):
            self.assertNear(self.writing("local", fidelity=fidelity, max_iops=50)["io"]["iops"], 50, 0.03)
            self.assertNear(self.writing("local", fidelity=fidelity, max_bandwidth="30MB/s")["io"]["bytes_per_s"], 3e7,
                            0.03)

    def test_a_closed_loop_waits_under_a_cap_or_for_a_link(self):
        """By Little's law, the latency is the depth over the rate."""
        for fidelity in ("request", "fluid"):
            for storage, cap, iops in ("local", {"max_iops": 50}, 50), ("mirrored", {}, 125e6 / 2**20):
                run = self.writing(storage, fidelity=fidelity, **cap)
                self.assertNear(run["io"]["latency_us"]["mean"], 1e6 * 8 / iops, 0.03)

    def test_weights_share_a_full_drive(self):
        volumes = [volume("100GiB", rw="randread", iodepth=16, weight=weight) for weight in (100, 300)]
        for fidelity in ("request", "fluid"):
            self.simulate({"duration": "60s", "warm_up": "10s", "fidelity": fidelity, "hosts": [hosts(devices=[HDD])],
                           "guests": [guest(volumes=volumes)]})
            light, heavy = self.rows("volumes")
            self.assertNear(heavy["iops"] / light["iops"], 3, 0.1)

    def test_a_page_cache_hits_in_proportion_to_its_size(self):
        run = self.simulate({"duration": "60s", "warm_up": "20s", "hosts": [hosts(devices=[SSD])],
                             "guests": [guest(volumes=[volume("64MiB", rw="randread", rate=1000,
                                                              page_cache="16MiB")])]})
        self.assertNear(run["io"]["cache_hits"] / run["io"]["completed"], 0.25, 0.05)

    def test_objectives_are_judged_in_each_window(self):
        # For two of ten windows, a neighbour fills the HDD.
        neighbour = guest("noisy", start="30s", lifetime="19s", volumes=[volume("400GiB", rw="randread", iodepth=32)])
        for slo in ({"p99": "60ms"}, {"mean": "25ms"}, {"latency_loss": "50%"}, {"iops": 40}, {"bandwidth": "160kB/s"},
                    {"bandwidth_loss": "30%"}):
            run = self.simulate({"duration": "100s", "window": "10s", "hosts": [hosts(devices=[HDD])], "guests": [
                guest(volumes=[volume("100GiB", rw="randread", iodepth=1, slo=slo)]), neighbour]})
            self.assertEqual(run["slo"]["violating_volumes"], 1, slo)
            self.assertNear(run["slo"]["violation_time_share"], 0.2)
            self.assertEqual([row["start_s"] for row in self.rows("windows") if row["violating_volumes"]], [30, 40])
