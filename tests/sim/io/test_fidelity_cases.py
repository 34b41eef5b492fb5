"""The scenarios in cases/, where a fast fidelity is easily wrong. The first comment of each gives the answer."""
import json
import pathlib

from harness import needs_data
from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

CASES = pathlib.Path(__file__).resolve().parent / "cases"


class FidelityTest(SimulationTest):
    def case(self, name, *words):
        """Its runs by name, each with its rows of volumes.csv and drives.csv."""
        self.done = self.iowatt("run", CASES / f"{name}.yaml", "-o", "out", "--force", *words)
        return self.by_run(json.loads((self.folder / "out/summary.json").read_text()))

    def fidelities(self, scenario):
        return self.by_run(self.study({**scenario, "sweep": {"fidelity": ["request", "fluid"]}})).values()

    def by_run(self, summary):
        tables = {table: self.rows(table) for table in ("volumes", "drives")}
        return {run["name"].removeprefix("fidelity="): {
            **run, **{table: [row for row in rows if row["run"] == run["name"]] for table, rows in tables.items()}}
            for run in summary["runs"]}

    @staticmethod
    def mean_ms(run, index=0):
        return run["volumes"][index]["latency_mean_us"] / 1000


class Links(FidelityTest):
    def test_requests_wait_for_an_uplink_that_is_not_full(self):
        runs = self.case("auto-misses-uplink")
        for run in runs.values():
            # Between M/D/1 in order of arrival, and processor sharing.
            self.assertTrue(5.5 <= self.mean_ms(run) <= 10.5, run["volumes"])
        self.assertLess(runs["auto"]["io"]["simulated_share"], 1)
        self.assertEqual([runs[name]["slo"]["violating_volumes"] for name in ("request", "auto")], [4, 4])

    def test_samples_hold_the_traffic_of_volumes_on_other_drives(self):
        scenario = {"duration": "400s", "hosts": [hosts(link="100MB/s")], "sweep": {"fidelity": ["request", "auto"]},
                    "stores": [{"name": name, "device": "kioxia-cm7-r", "link": "100GB/s"} for name in "abcd"],
                    "guests": [guest(volumes=[volume(storage=name, rw="randread", bs=100000, rate=225,
                                                     arrivals="poisson", slo={"p99": "10ms"}) for name in "abcd"])]}
        exact, sampled = self.by_run(self.study(scenario)).values()
        self.assertLess(sampled["io"]["simulated_share"], 1)
        self.assertEqual(sampled["slo"]["violating_volumes"], 4)
        self.assertNear(sampled["io"]["latency_us"]["p99"], exact["io"]["latency_us"]["p99"], 0.3)

    def test_no_request_is_faster_than_its_wire(self):
        for run in self.case("fluid-faster-than-wire").values():
            self.assertTrue(10 <= self.mean_ms(run) <= 10.5, run["volumes"])

    def test_a_link_is_shared_by_connection(self):
        for run in self.case("link-share-per-volume").values():
            self.assertNear(run["volumes"][1]["iops"] * 65536, 100e6 / 9, 0.05)  # Eight of nine are sending.
            self.assertEqual(run["slo"]["violating_volumes"], 1)

    def test_a_long_delay_does_not_limit_an_open_loop(self):
        for run in self.case("open-loop-hidden-window").values():
            self.assertNear(run["io"]["iops"], 10_000, 0.002)
            self.assertNear(self.mean_ms(run), 20.27, 0.005)


class Stations(FidelityTest):
    def test_a_cap_is_a_queue(self):
        for run in self.case("fluid-cap-md1").values():
            self.assertNear(self.mean_ms(run), 20, 0.03)
            self.assertEqual(run["slo"]["violating_volumes"], 1)

    def test_requests_of_unequal_sizes_wait_longer_at_a_cap(self):
        # M/G/1 with 1 ms or 9 ms of service, equally often, at a load of 0.5 waits 100 * 41e-6 / (2 * 0.5) s.
        capped = volume(rw="randread", bssplit="4k/50:36k/50", rate=100, arrivals="poisson", max_bandwidth="4096kB/s")
        for run in self.fidelities({"duration": "1h", "hosts": [hosts(devices=["kioxia-cm7-r"])],
                                    "guests": [guest(volumes=[capped])]}):
            self.assertNear(self.mean_ms(run), 4.2, 0.04)

    def test_short_bursts_queue_at_a_cap(self):
        for run in self.case("fluid-on-off-default", "--set", "duration=1000s").values():
            self.assertNear(self.mean_ms(run), 166.7, 0.005)

    def test_a_request_waits_for_its_own_work_on_a_stores_cores(self):
        for run in self.case("store-cpu-one-request-four-cores").values():
            self.assertTrue(1 < self.mean_ms(run) < 1.25, run["volumes"])
            self.assertLess(run["io"]["iops"], 1000)

    def test_the_requests_of_a_closed_loop_wait_out_an_outage(self):
        for run in self.case("closed-loop-outage-little").values():
            self.assertNear(run["io"]["latency_us"]["mean"], 40e6 / run["io"]["completed"], 0.001)
            self.assertNear(run["io"]["latency_us"]["max"], 10e6, 0.001)


class PageCaches(FidelityTest):
    def test_a_hit_takes_the_time_of_its_copy(self):
        for run in self.case("page-cache-latency").values():
            self.assertNear(self.mean_ms(run), 0.001 + 2**20 / 10e6, 0.001)
            self.assertEqual(run["slo"]["violating_volumes"], 1)

    def test_a_scan_that_does_not_fit_never_hits(self):
        runs = self.case("page-cache-scan")
        for run in runs.values():
            self.assertEqual(run["io"]["cache_hits"], 0)
            self.assertNear(run["energy_j"]["storage_active"], runs["request"]["energy_j"]["storage_active"], 0.03)

    def test_a_cache_starts_empty(self):
        # 20,000 draws from 16,384 pages find 16,384 * (1 - exp(-20,000 / 16,384)) = 11,550 different ones.
        cached = volume(size="64MiB", page_cache="128MiB", rw="randread", rate=1000)
        for run in self.fidelities({"duration": "20s", "hosts": [hosts(devices=[SSD])],
                                    "guests": [guest(volumes=[cached])]}):
            self.assertNear(run["io"]["cache_hits"], 20_000 - 11_550, 0.02)


class Drives(FidelityTest):
    def test_sequential_reads_keep_one_drive_of_a_pool_busy(self):
        runs = self.case("fluid-sequential-on-pool")
        self.assertLess(runs["fluid"]["io"]["bytes_per_s"], 285e6)  # The outer tracks of one drive.
        self.assertNear(runs["fluid"]["io"]["bytes_per_s"], runs["request"]["io"]["bytes_per_s"], 0.2)

    def test_even_gaps_below_the_timeout_never_spin_a_disk_down(self):
        runs = self.case("fluid-spin-down-even-gaps")
        for run in runs.values():
            self.assertEqual(run["drives"][0]["wake_ups"], 0)
            self.assertNear(run["drives"][0]["energy_idle_j"], 5.4 * 3600, 1e-6)

    def test_parked_heads_count_as_a_low_power_state(self):
        # Of some 864 gaps of 100 s on average, exp(-5 / 100) outlast the timeout, and hold that share of the time.
        for fidelity in ("request", "fluid"):
            (run,) = self.case("doze-not-counted", "--set", f"fidelity={fidelity}").values()
            self.assertNear(run["drives"][0]["asleep_s"], 0.951 * 86_400, 0.02)
            self.assertNear(run["drives"][0]["wake_ups"], 0.951 * 864, 0.1)

    @needs_data
    def test_a_trace_of_unaligned_writes_saturates_an_hdd(self):
        runs = list(self.case("fluid-trace-on-hdd").values())
        for exact, fluid in zip(runs[:4], runs[4:]):
            self.assertTrue(0.5 < self.mean_ms(fluid) / self.mean_ms(exact) < 2, fluid["volumes"] + exact["volumes"])
            self.assertIn("bursts", fluid["volumes"][0]["caveat"])


class Neighbours(FidelityTest):
    """The link of this drive passes 560 MB/s, one transfer at a time."""
    SATA = "samsung-870-evo"
    MIB_MS = 2**20 / 560e3

    def pair(self, duration, large, small):
        return self.fidelities({"duration": duration, "hosts": [hosts(devices=[self.SATA])],
                                "guests": [guest(volumes=[volume(bs="1m", **large), volume(rw="randread", **small)])]})

    def test_each_read_of_a_database_waits_for_one_transfer_of_a_backup(self):
        loop = {"iodepth": 1, "time_based": True}
        for run in self.pair("20s", {"rw": "read", **loop}, {**loop, "slo": {"mean": "400us"}}):
            self.assertNear(self.mean_ms(run, 1), self.MIB_MS, 0.15)
            self.assertEqual(run["slo"]["violating_volumes"], 1)

    def test_open_loops_of_unlike_sizes_wait_as_in_an_m_g_1_queue(self):
        load = 0.4 * self.MIB_MS + self.MIB_MS / 256
        wait_ms = 0.4 * self.MIB_MS**2 / (2 * (1 - load))
        for run in self.pair("250s", {"rw": "randread", "rate": 400, "arrivals": "poisson"},
                             {"rate": 1000, "arrivals": "poisson"}):
            self.assertNear(self.mean_ms(run, 1), wait_ms, 0.15)
            self.assertNear(self.mean_ms(run, 0), wait_ms + self.MIB_MS, 0.15)

    def test_light_writes_keep_an_ssd_with_an_slc_cache_active(self):
        exact, fluid = self.fidelities({
            "duration": "1200s", "hosts": [hosts(devices=["samsung-980-pro"])],
            "guests": [guest(volumes=[volume(rw="randwrite", rate=100, arrivals="poisson")])]})
        # Hardly a gap lasts the 100 ms after which it would empty the cache, so it draws its 0.79 W throughout.
        for run in exact, fluid:
            self.assertNear(run["energy_j"]["storage_active"], 0.79 * 1200, 0.05)

    def test_samples_of_a_closed_loop_leave_room_for_its_cache_hits(self):
        reader = volume(size="256MiB", storage="p", page_cache="512MiB", rw="randread", bs="64k", iodepth=16,
                        thinktime="5ms", time_based=True)
        exact, sampled = self.by_run(self.study({
            "duration": "40s", "hosts": [hosts(link="100MB/s")], "stores": [{"name": "p", "device": self.SATA}],
            "guests": [guest(memory="3GB", volumes=[reader] * 4)],
            "sweep": {"fidelity": ["request", "auto"]}})).values()
        self.assertLess(sampled["io"]["simulated_share"], 1)
        self.assertNear(sampled["io"]["latency_us"]["p99"], exact["io"]["latency_us"]["p99"], 0.2)


class Caveats(FidelityTest):
    def caveat_of(self, tenant, device=SSD):
        """Of a volume at `fluid`, beside one on a drive of its own of which nothing is in doubt."""
        scenario = {"duration": "60s", "fidelity": "fluid",
                    "hosts": [hosts(devices=[device]), hosts(name="other", devices=[SSD])],
                    "guests": [guest("doubtful", host="h", volumes=[tenant]),
                               guest("sure", host="other", volumes=[volume(rw="randread", rate=100)])]}
        said = self.iowatt("run", self.scenario(scenario).name, "-o", "out", "--force").stderr
        (run,) = json.loads((self.folder / "out/summary.json").read_text())["runs"]
        self.assertEqual(run["io"]["volumes_in_doubt"], 1)
        for text in said, " ".join(run["warnings"]):
            self.assertIn("'doubtful/v0'", text)
            self.assertNotIn("sure/v0", text)
        return self.by_name("volumes")["doubtful/v0"]["caveat"]

    def test_each_names_just_its_volumes(self):
        self.assertEqual(self.caveat_of(volume(rw="randread", rate=1000), HDD), "saturated")
        self.assertEqual(self.caveat_of(volume(rw="randwrite", rate=10), HDD), "disk-cache")
        self.assertEqual(self.caveat_of(volume(rate=100, arrivals="on-off", on_time="1ms", off_time="99ms",
                                               max_iops=1000)), "bursts")
        self.assertEqual(self.caveat_of(volume(rw="randread", rate=100, random_distribution="zipf:1.2",
                                               page_cache="1MiB")), "locality")
        self.assertEqual(self.caveat_of(volume(rw="randread", rate=0.1, arrivals="poisson"),
                                        {"base": HDD, "spin_down": "5s"}), "sleep")
        self.assertEqual(self.caveat_of(volume(rw="trim", rate=10)), "trims")
        self.assertEqual(self.caveat_of(volume(rate=10, slo={"p99": "1s"})), "tails")

    def caveats_beside(self, volumes, device=SSD, **keys):
        (run,) = self.by_run(self.study({"duration": "60s", "fidelity": "fluid", "hosts": [hosts(devices=[device])],
                                         "guests": [guest(volumes=volumes)], **keys})).values()
        return [(row["caveat"] or "").split(";") for row in run["volumes"]]

    def test_those_who_wait_behind_a_doubtful_neighbour_are_named_too(self):
        steady = volume(rw="randread", rate=20, arrivals="poisson")
        bursts = volume(rw="randread", bs="4m", rate=15, arrivals="on-off", on_time="10ms", off_time="990ms")
        self.assertIn("bursts", self.caveats_beside([steady, bursts])[0])
        hot_spots = volume(rw="randread", rate=20, random_distribution="zipf:1.2")
        self.assertIn("locality", self.caveats_beside([steady, hot_spots], HDD)[0])
        self.assertEqual(self.caveats_beside([steady, hot_spots]), [[""], [""]])

    def test_a_sequential_run_that_fills_one_node_of_a_pool(self):
        # A write takes 333 us of a core on each of three nodes: a node is full at 3,000 a second, the pool at 6,000.
        stores = [{"name": "p", "kind": "pool", "device": SSD, "nodes": 6, "replicas": 3, "cores": 1}]
        for rw, caveats in ("write", ["locality"]), ("randwrite", [""]):
            self.assertEqual(self.caveats_beside([volume(storage="p", rw=rw, rate=2500)], stores=stores), [caveats])

    def test_requests_that_wait_for_the_cores_of_a_slow_host(self):
        readers = [volume(rate=100, arrivals="poisson")] * 3
        self.assertEqual(self.caveats_beside(readers, hosts=[hosts(devices=[SSD], mips=100)]), [["saturated"]] * 3)

    def test_cached_reads_of_mixed_sizes(self):
        mixed = volume(rw="randread", rate=100, bsrange="4k-256k", page_cache="1MiB")
        self.assertEqual(self.caveat_of(mixed), "locality")
