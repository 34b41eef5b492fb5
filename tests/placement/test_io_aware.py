"""io-aware, on cases whose best answer can be worked out."""
import collections
import os
import sys

from harness import SOURCE
from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

sys.path.append(str(SOURCE / "tests/sim/engine"))
from random_scenarios import random_scenario, write_inputs  # noqa: E402

TRIALS = int(os.environ.get("IOWATT_TRIALS", 6))
# These cases are clear-cut, so a short training will do.
IO_AWARE = {"name": "io-aware", "training": {"mixes": 40, "requests": 5000}}


class IoAware(SimulationTest):
    def places(self, cluster, guests, duration="1s", policy=IO_AWARE, **keys):
        self.run_ = self.simulate({"duration": duration, "hosts": cluster, "guests": guests, "policy": policy, **keys})
        self.assertEqual((self.run_["placement"]["refused"], self.run_["placement"]["rejected"]), (0, 0))
        return {row["guest"]: row["host"] for row in self.rows("guests") if row["left_s"] == ""}

    def violating(self):
        return self.run_["slo"]["violating_volumes"]

    def test_a_batch_is_packed_as_no_order_of_sizes_would_and_whatever_its_order(self):
        # 5 + 3 + 2 and 4 + 3 + 3. Largest first puts 5 with 4, and needs a third host.
        guests = [guest(name, cores=cores) for name, cores in zip("abcdef", (5, 4, 3, 3, 3, 2))]
        places = self.places([hosts(4, cores=10)], guests)
        self.assertEqual(len(set(places.values())), 2)
        self.assertEqual(self.places([hosts(4, cores=10)], guests[::-1]), places)

    def test_later_guests_have_no_effect_before_they_come(self):
        early = [guest("early", count=5, every="3s", cpu=0.5, volumes=[volume(rw="randread", rate=5, slo={"iops": 1})])]
        cluster = [hosts(4, devices=[HDD], boot_time="20s"), hosts(2, "large", [HDD], cores=8)]
        self.places(cluster, early, "200s", window="20s")
        alone = self.rows("windows")[:5]
        self.places(cluster, [guest("late", count=9, start="101s"), *early], "200s", window="20s")
        self.assertEqual(self.rows("windows")[:5], alone)

    def test_it_takes_the_kind_of_host_that_suits_the_number_of_guests(self):
        cluster = [hosts(8, "small", power=["60W", "100W"]), hosts(1, "large", cores=8, power=["100W", "260W"])]
        self.assertEqual(set(self.places(cluster, [guest(count=2, cpu=0.5)]).values()), {"small-0"})
        self.assertEqual(set(self.places(cluster, [guest(count=8, cpu=0.5)]).values()), {"large"})

    def test_a_traced_cpu_is_not_taken_for_full_and_an_overload_is_relieved(self):
        cluster, keys = [hosts(8, cores=8, memory="99GB", link="10Gbit/s")], {"overcommit": {"cpu": 4}}
        self.write("load", "10\n10\n10\n70\n70\n70\n70\n")
        guests = [guest(count=32, cpu={"trace": "load"})]
        self.assertEqual(len(set(self.places(cluster, guests, "1s", **keys).values())), 2)
        self.assertEqual(len(set(self.places(cluster, guests, "14min", **keys).values())), 1)
        on_host = collections.Counter(self.places(cluster, guests, "35min", **keys).values())
        self.assertLessEqual(max(on_host.values()) * 0.7, 8)
        self.assertLessEqual(len(on_host), 4)

    def test_it_gathers_what_departures_leave_scattered(self):
        guests = [guest(f"stays{i}", start=f"{2 * i}s") for i in range(4)]
        guests += [guest(f"goes{i}", cores=3, start=f"{2 * i + 1}s", lifetime="1min") for i in range(4)]
        self.assertEqual(len(set(self.places([hosts(4, cores=4)], guests, "50s").values())), 4)
        self.assertEqual(len(set(self.places([hosts(4, cores=4)], guests, "20min").values())), 1)
        self.assertEqual(self.run_["placement"]["migrations"], 3)
        reasons = {row["reason"] for row in self.rows("events") if row["event"] == "move"}
        self.assertEqual({reason[:10] for reason in reasons}, {"empties h-"})
        self.assertTrue(all(row["reason"] for row in self.rows("events") if row["event"] == "placement"))

    def test_it_swaps_guests_where_no_single_move_would_empty_a_host(self):
        # Fillers leave {6, 2}, {6, 2} and {4}, with room for 2, 2 and 6. Two hosts hold them as {6, 4} and {6, 2, 2}.
        sizes = {"a": 6, "b": 2, "filler-1": 2, "c": 6, "d": 2, "filler-2": 2, "e": 4}
        guests = [guest(name, cores=cores, start=f"{i}s", **({"lifetime": "30s"} if "filler" in name else {}),
                        **({"host": "h-0"} if name == "a" else {"host": "h-1"} if name == "c" else {}))
                  for i, (name, cores) in enumerate(sizes.items())]
        self.assertEqual(len(set(self.places([hosts(3, cores=10)], guests, "50s").values())), 3)
        self.assertEqual(len(set(self.places([hosts(3, cores=10)], guests, "30min").values())), 2)

    def test_a_copy_is_paced_to_keep_objectives_unless_they_have_tolerance_to_spend(self):
        def copy(tolerance):
            reader = volume("4GiB", rw="randread", rate=30, slo={"p99": "3ms", "tolerance": tolerance})
            guests = [guest("stays", host="h-0", volumes=[reader]), guest("goes", start="1s", lifetime="10min"),
                      guest("late", start="2s", volumes=[volume("8GiB")])]
            places = self.places([hosts(2, devices=[SSD], link="10Gbit/s")], guests, "50min")
            self.assertEqual((set(places.values()), self.violating()), ({"h-0"}, 0))
            return self.run_["migration"]["volume_time_s"], self.run_["slo"]["violation_time_share"]

        (paced_s, paced_misses), (fast_s, fast_misses) = copy("0%"), copy("60%")
        self.assertGreater(paced_s, 2 * fast_s)
        self.assertEqual((paced_misses, fast_misses > 0), (0, True))

    def test_it_boots_hosts_before_the_arrivals_that_it_expects_and_stops_when_they_do(self):
        cluster = [hosts(12, devices=[SSD], cores=4, boot_time="90s")]
        guests = [guest(count=30, every="40s", volumes=[volume(rw="randread", rate=1, slo={"iops": 1})])]
        self.places(cluster, guests, "40min", policy="first-fit")
        self.assertGreater(self.violating(), 10)
        self.places(cluster, guests, "40min")
        self.assertEqual((self.violating(), self.rows("windows")[-1]["mean_hosts_on"]), (0, 8))

    def test_it_knows_that_parity_makes_small_writes_dear(self):
        # Each drive gets 4 / 3 of the writes' rate in the RAID 5 set, and half of it in the RAID 10 set.
        cluster = [hosts(devices=[{"base": HDD, "count": 3, "raid": 5}, {"base": HDD, "count": 4, "raid": 10}])]
        self.places(cluster, [guest(volumes=[volume("100GiB", rw="randwrite", rate=150, slo={"iops": 150})])], "30s")
        self.assertEqual((self.rows("volumes")[0]["device"], self.violating()), ("h/3-6", 0))

    def test_it_spreads_guests_whose_traffic_would_fill_a_link(self):
        # Each reads 73 MB/s, and a link carries 125.
        guests = [guest(count=2, volumes=[volume(rw="read", bs="1m", rate=70, time_based=True, storage="shared")])]
        stores = [{"name": "san", "device": SSD}]
        self.assertEqual(len(set(self.places([hosts(2)], guests, stores=stores).values())), 2)
        self.assertEqual(len(set(self.places([hosts(2, link="10Gbit/s")], guests, stores=stores).values())), 1)

    def test_mirrors_lie_on_hosts_that_are_on_anyway(self):
        self.places([hosts(6, devices=[SSD])], [guest(count=4, volumes=[volume(storage="mirrored")])])
        self.assertEqual(self.run_["placement"]["hosts_used"], 2)

    def test_it_asks_for_nothing_that_is_refused_whatever_fails(self):
        write_inputs(self.folder)
        for seed in range(TRIALS):
            with self.subTest(seed):
                run = self.simulate(random_scenario(seed, policy={**IO_AWARE, "interval": "5s"}))
                self.assertEqual(run["placement"]["refused"], 0)

    def test_it_keeps_the_ssd_for_the_volume_that_needs_it(self):
        guests = [guest("cold", volumes=[volume("200GiB", rw="randread", rate=2)]),
                  guest("hot", volumes=[volume("100GiB", rw="randread", rate=500, slo={"p99": "5ms"})])]
        cluster = [hosts(2, devices=[SSD, HDD])]
        self.places(cluster, guests, "60s", policy="first-fit")
        self.assertEqual(self.violating(), 1)
        self.assertEqual(self.places(cluster, guests, "60s"), {"cold": "h-0", "hot": "h-0"})
        self.assertEqual(self.violating(), 0)

    def test_it_opens_a_host_only_to_keep_an_objective(self):
        for rate, used in ((3, 1), (80, 2)):
            guests = [guest(count=2, volumes=[volume("300GiB", rw="randread", rate=rate, slo={"mean": "60ms"})])]
            self.assertEqual(len(set(self.places([hosts(2, devices=[HDD])], guests, "60s").values())), used)

    def test_it_moves_only_what_pays(self):
        # A gap opens on the first host after a minute. Copying 500 GiB would take longer than the payback time.
        for size, moves in (("1GiB", 1), ("500GiB", 0)):
            guests = [guest("stays", volumes=[volume(size)], host="h-0"), guest("goes", lifetime="1min"),
                      guest("late", start="1s", volumes=[volume("1GiB" if moves else "400GiB")])]
            self.places([hosts(2, devices=[HDD])], guests, "10min", policy={"name": "io-aware", "payback": "30min"})
            self.assertEqual(self.run_["placement"]["migrations"], moves)

    def test_it_moves_a_volume_that_turns_out_to_miss_its_objective(self):
        liar = {**volume("2GiB", rw="randread", rate=600, slo={"p99": "200ms"}),
                "expect": {"rw": "randread", "rate": 1}}
        scenario = [hosts(devices=[HDD, {"base": SSD, "capacity": "2.5GiB"}])]
        # The SSD is full when it comes.
        guests = [guest("goes", lifetime="2s", volumes=[volume("2GiB", media="ssd")]),
                  guest(start="1s", volumes=[liar])]
        self.places(scenario, guests, "10min")
        self.assertEqual((self.run_["placement"]["migrations"], self.rows("volumes")[1]["device"]), (1, "h/1"))
        self.assertEqual(self.rows("windows")[-1]["violating_volumes"], 0)

    def test_max_load_and_headroom_buy_safety_with_hosts(self):
        def hosts_used(guests, **options):
            cluster = [hosts(2, devices=[HDD], cores=8, memory="99GB")]
            places = self.places(cluster, guests, policy={**IO_AWARE, **options}, overcommit={"cpu": 4})
            return len(set(places.values()))

        busy = [guest(count=14, cpu=0.5)]
        self.assertEqual([hosts_used(busy), hosts_used(busy, max_load="50%")], [1, 2])
        # Alone each takes a fifth of the drive.
        readers = [guest(count=2, volumes=[volume("300GiB", rw="randread", rate=40, slo={"iops": 40})])]
        self.assertEqual([hosts_used(readers), hosts_used(readers, headroom="500%")], [1, 2])

    def test_a_volume_that_its_own_cap_holds_back_is_not_moved(self):
        capped = {**volume("10GiB", rw="randread", rate=50, slo={"iops": 40}), "max_iops": 20}
        run = self.simulate({"duration": "20min", "fidelity": "fluid", "policy": IO_AWARE,
                             "hosts": [hosts(3, devices=[HDD], cores=8)], "guests": [guest(count=3, volumes=[capped])]})
        self.assertEqual((run["slo"]["violating_volumes"], run["placement"]["migrations"]), (3, 0))
        self.assertEqual(run["placement"]["hosts_used"], 1)
