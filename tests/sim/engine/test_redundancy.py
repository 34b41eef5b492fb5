"""RAID, pools, repair and the moving of volumes, against arithmetic."""
import itertools

from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

FIDELITIES = ("request", "fluid")
MIB = 2**20


def on_raid(level, count, *volumes, drive=SSD, **keys):
    return {"duration": "20s", "hosts": [hosts(devices=[{"base": drive, "count": count, "raid": level}], mips=9000)],
            "guests": [guest(volumes=list(volumes))], **keys}


def on_pool(*volumes, pool=(), **keys):
    return {"duration": "20s", "hosts": [hosts(link="100Gbit/s", mips=9000)], "guests": [guest(volumes=list(volumes))],
            "stores": [{"name": "p", "kind": "pool", "device": SSD, "nodes": 8, **dict(pool)}], **keys}


class RedundancyTest(SimulationTest):
    def written(self):
        return sum(row["written_bytes"] for row in self.rows("drives"))

    def operations(self, run):
        """Each costs its node a millisecond of one core, which is a joule."""
        return run["energy_j"]["cpu_io"] / run["io"]["completed"]

    def counted(self, store, fidelity, failures=(), **io):
        return self.simulate({"duration": "20s", "fidelity": fidelity, "hosts": [hosts(io_cpu="none", link="10GB/s")],
                              "stores": [{"name": "s", "device": SSD, "cores": 1, "cpu_time": "1ms",
                                          "power": ["0W", "1000W"], "rebuild_rate": "1kB/s", **store}],
                              "failures": [{"device": f"s/{drive}", "at": "0s"} for drive in failures],
                              "guests": [guest(start="1ms", volumes=[volume("3GiB", storage="s", **io)])],
                              "idle_hosts": "on"})


class Layouts(RedundancyTest):
    def test_the_operations_of_a_small_write(self):
        stores = [({"raid": 0, "drives": 4}, 1, 1), ({"raid": 1, "drives": 2}, 2, 2), ({"raid": 10, "drives": 6}, 2, 2),
                  ({"raid": 5, "drives": 3}, 4, 2), ({"raid": 5, "drives": 8}, 4, 2), ({"raid": 6, "drives": 4}, 6, 3),
                  ({"kind": "pool", "nodes": 5, "replicas": 3}, 3, 3),
                  ({"kind": "pool", "nodes": 6, "erasure": "4+2"}, 6, 3)]
        for fidelity, (store, operations, copies) in itertools.product(FIDELITIES, stores):
            with self.subTest(fidelity=fidelity, store=store):
                run = self.counted(store, fidelity, rw="randwrite", bs="4k", rate=50, runtime="10s")
                self.assertNear(self.operations(run), operations, 0.001)
                self.assertNear(self.written(), copies * run["io"]["bytes_written"], 0.001)

    def test_whole_stripes_need_no_reads(self):
        stores = [({"raid": 5, "drives": 4}, "768k", 3, 1), ({"raid": 6, "drives": 6}, "1m", 4, 2),
                  ({"kind": "pool", "nodes": 7, "erasure": "4+2"}, "64k", 4, 2),
                  ({"kind": "pool", "nodes": 11, "erasure": "8+3"}, "4m", 8, 3)]
        for fidelity, (store, size, data, parity) in itertools.product(FIDELITIES, stores):
            with self.subTest(fidelity=fidelity, store=store):
                run = self.counted(store, fidelity, rw="write", bs=size, rate=10, runtime="10s")
                self.assertNear(self.operations(run), data + parity, 0.001)
                self.assertNear(self.written(), (data + parity) / data * run["io"]["bytes_written"], 0.001)

    def test_a_degraded_read_reads_the_rest_of_its_stripe(self):
        for fidelity in FIDELITIES:
            # One chunk in five is on the dead drive, and takes four reads.
            run = self.counted({"raid": 5, "drives": 5}, fidelity, [2], rw="randread", rate=300)
            self.assertNear(self.operations(run), 4 / 5 + 4 / 5, 0.03)
            self.assertEqual(run["io"]["failed"], 0)

    def test_the_capacity_that_is_left(self):
        drive = {"base": SSD, "capacity": "1GiB"}
        for level, gibibytes in (0, 6), (1, 1), (10, 3), (5, 5), (6, 4):
            scenario = {"duration": "1s", "hosts": [hosts(devices=[{**drive, "count": 6, "raid": level}])],
                        "guests": [guest(count=7, cores=0.1, volumes=[volume("1GiB", rw="randwrite", rate=100)])]}
            self.assertEqual(self.simulate(scenario)["placement"]["placed"], gibibytes)
            self.assertEqual(self.rows("volumes")[0]["device"], "h/0-5")

    def test_a_raid_5_of_disks_gives_a_quarter_of_their_iops_to_small_writes(self):
        disk = {"base": HDD, "write_cache": 0}
        for fidelity in FIDELITIES:
            plain, parity = (self.simulate({"duration": "30s", "fidelity": fidelity,
                                            "hosts": [hosts(devices=[{**disk, "count": 4, "raid": level}])],
                                            "guests": [guest(volumes=[volume("2TB", rw="randwrite", iodepth=depth)])]})
                             for level, depth in ((0, 64), (5, 32)))
            self.assertNear(plain["io"]["iops"] / parity["io"]["iops"], 4, 0.25)

    def test_a_stores_software_adds_its_latency_once(self):
        for fidelity in FIDELITIES:
            quick, slow = (self.simulate(on_pool(volume(storage="p", rw="randwrite", iodepth=1), fidelity=fidelity,
                                                 duration="1s",
                                                 pool={"replicas": 3, "latency": latency, "cpu_time": 0}))
                           for latency in ("0s", "400us"))
            self.assertNear(slow["io"]["latency_us"]["mean"] - quick["io"]["latency_us"]["mean"], 400, 0.02)

    def test_a_nodes_cores_bound_its_operations(self):
        for fidelity in FIDELITIES:
            run = self.counted({"drives": 2}, fidelity, rw="randread", iodepth=32)
            self.assertNear(run["io"]["iops"], 1000, 0.01)

    def test_bad_layouts_are_refused_with_their_cause(self):
        for store, cause in (({"raid": 5, "drives": 2}, "RAID 5 needs 3 drives"), ({"raid": 4}, "none of the RAID"),
                             ({"raid": 10, "drives": 5}, "even number"), ({"erasure": "4+2"}, "kind: pool"),
                             ({"kind": "pool", "nodes": 5, "erasure": "4+2"}, "6 'nodes' or more"),
                             ({"kind": "pool", "nodes": 6, "erasure": 4}, "such as 4+2"),
                             ({"kind": "pool", "nodes": 6, "replicas": 3, "racks": 2}, "3 'racks' or more")):
            path = self.scenario({"duration": "1s", "hosts": [hosts()],
                                  "stores": [{"name": "s", "device": SSD, **store}]})
            self.refuses("validate", path.name, saying=[cause, "scenario.yaml:"])


class Repair(RedundancyTest):
    def test_a_set_is_rebuilt_onto_its_new_drive_at_its_rate(self):
        groups = [(1, 2, 1), (5, 4, 1 / 3), (10, 4, 1 / 2)]
        for fidelity, (level, count, share) in itertools.product(FIDELITIES, groups):
            with self.subTest(fidelity=fidelity, level=level):
                scenario = on_raid(level, count, volume("1200MiB", rw="randread", rate=100), fidelity=fidelity,
                                   duration="60s", failures=[{"device": "h/1", "at": "1s", "repair": "4s"}])
                scenario["hosts"][0]["devices"][0]["rebuild_rate"] = "40MiB/s"
                run = self.simulate(scenario)
                self.assert_laws(run)
                self.assertNear(run["failures"]["rebuilt_bytes"], 1200 * MIB * share, 0.001)
                self.assertNear(self.by_name("drives")["h/1"]["written_bytes"], 1200 * MIB * share, 0.001)
                self.assertNear(run["failures"]["at_risk_s"], 4 + 30 * share, 0.01)
                self.assertEqual((run["io"]["failed"], run["failures"]["lost_bytes"]), (0, 0))
                self.assertGreater(run["energy_j"]["repair"], 0)

    def test_a_pool_rebuilds_at_once_on_its_other_nodes(self):
        codes = [({"replicas": 3}, 3, 1), ({"erasure": "4+2"}, 1.5, 4)]
        for fidelity, (code, raw, reads) in itertools.product(FIDELITIES, codes):
            with self.subTest(fidelity=fidelity, code=code):
                run = self.simulate(on_pool(volume("4GiB", storage="p"), pool={**code, "rebuild_rate": "64MiB/s"},
                                            failures=[{"host": "p-3", "at": "1s"}], fidelity=fidelity, duration="40s"))
                lost = 4096 * MIB * raw / 8
                self.assertNear(run["failures"]["rebuilt_bytes"], lost, 0.001)
                self.assertNear(run["io"]["network_bytes"], reads * lost, 0.001)
                self.assertNear(run["failures"]["at_risk_s"], lost / (64 * MIB), 0.03)

    def test_a_repair_competes_with_tenants(self):
        for fidelity in FIDELITIES:
            calm, rebuilding = (self.simulate(on_raid(1, 2, volume("100GiB", rw="randread", rate=30), drive=HDD,
                                                      fidelity=fidelity,
                                                      failures=[{"device": "h/1", "at": 0, **repair}]))
                                for repair in ({}, {"repair": "1ms"}))
            self.assertGreater(rebuilding["io"]["latency_us"]["mean"], 1.5 * calm["io"]["latency_us"]["mean"])

    def test_data_is_lost_only_when_more_fail_than_the_code_bears(self):
        for level, dead, lost in (5, [0], 0), (5, [0, 2], 1), (6, [0, 2], 0), (6, [0, 1, 2], 1), (10, [0, 2], 0):
            run = self.simulate(on_raid(level, 4, volume(rw="randread", rate=50),
                                        failures=[{"device": f"h/{drive}", "at": "5s"} for drive in dead]))
            self.assertEqual((run["failures"]["lost_bytes"], run["io"]["failed"] > 0), (lost * 2**30, lost),
                             (level, dead))

    def test_a_second_failure_loses_data_only_before_the_repair_is_over(self):
        for second, loses in ("1.1s", True), ("15s", False):
            run = self.simulate(on_pool(volume(storage="p"), pool={"rebuild_rate": "50MB/s"},
                                        failures=[{"device": "p/0", "at": "1s"}, {"device": "p/1", "at": second}]))
            self.assertEqual(run["failures"]["lost_bytes"] > 0, loses)

    def test_a_pool_outlives_a_rack_and_takes_it_back(self):
        for fidelity in FIDELITIES:
            run = self.simulate(on_pool(volume(storage="p", rw="randrw", rate=100), fidelity=fidelity,
                                        pool={"replicas": 3, "racks": 4, "power": "10W"},
                                        failures=[{"rack": "p-rack-1", "at": "2s", "repair": "10s"}]))
            self.assertEqual((run["failures"]["hosts"], run["io"]["failed"]), (2, 0))
            self.assertNear(run["failures"]["rebuilt_bytes"], 3 * 2**30 / 4, 0.001)
            self.assertNear(self.by_name("drives")["p/1"]["written_bytes"], 3 * 2**30 / 8, 0.02)

    def test_a_mirror_is_made_again(self):
        for fidelity in FIDELITIES:
            run = self.simulate({"duration": "30s", "fidelity": fidelity, "hosts": [hosts(2, devices=[SSD])],
                                 "guests": [guest(volumes=[volume("1GB", storage="mirrored", rw="randread", rate=10)])],
                                 "failures": [{"device": "h-0/0", "at": "1s", "repair": "2s"}]})
            self.assertEqual((run["failures"]["rebuilt_bytes"], run["io"]["failed"]), (1e9, 0))
            self.assertNear(run["failures"]["at_risk_s"], 2 + 8, 0.01)


class Moves(RedundancyTest):
    def moving(self, fidelity, order="{}", migration=(), **io):
        policy = self.script_policy(f"""
def rebalance(time):
    return [{{"type": "move", "guest": 0, "host": 0, "devices": [1], **{order}}}] if time == 10 else []""")
        return self.simulate({"duration": "200s", "fidelity": fidelity, "hosts": [hosts(devices=[SSD, SSD])],
                              "migration": {"copy_rate": "20MiB/s", **dict(migration)}, "policy": policy,
                              "guests": [guest(volumes=[volume("400MiB", **io)])]})

    def test_a_copy_is_paced_by_the_scenario_or_by_the_policy(self):
        for fidelity in FIDELITIES:
            self.assertNear(self.moving(fidelity)["migration"]["time_s"], 20, 0.01)
            self.assertNear(self.moving(fidelity, '{"copy_bytes_per_s": 2**23}')["migration"]["time_s"], 50, 0.01)

    def test_what_is_written_during_a_copy_is_sent_again(self):
        for fidelity in FIDELITIES:
            # Each round is a quarter of the one before: 400, 100, 25 and 6.25 MiB, and 1.56 MiB while I/O waits.
            run = self.moving(fidelity, rw="write", bs="64k", rate=80)
            self.assertNear(run["migration"]["volume_bytes"], 532.8 * MIB, 0.005)
            self.assertAlmostEqual(run["migration"]["downtime_s"], 0.08, delta=0.015)

    def test_a_volume_that_is_written_faster_than_it_is_copied_stops_for_a_whole_copy(self):
        for fidelity in FIDELITIES:
            run = self.moving(fidelity, migration={"max_rounds": 3}, rw="write", bs="1m", rate=30)
            self.assertNear(run["migration"]["volume_bytes"], 4 * 400 * MIB, 0.005)
            self.assertNear(run["migration"]["downtime_s"], 20, 0.01)
            self.assertNear(run["io"]["latency_us"]["max"], 20e6, 0.03)
            self.assertEqual(run["io"]["failed"], 0)
