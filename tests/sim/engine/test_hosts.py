"""CPU sharing and host energy, against arithmetic and against SimGrid."""
import subprocess

from harness import BUILD
from simulation import SSD, SimulationTest, guest, hosts, volume


class Hosts(SimulationTest):
    def test_energy_of_a_specpower_curve_by_hand(self):
        run = self.simulate({"duration": "1h", "hosts": [{"model": "hp-ml110-g5", "count": 2}],
                             "guests": [guest(cpu="30%"), guest("b", cpu="60%")]})
        # 45% load lies halfway between 110 W and 116 W. The second host stays off.
        self.assertNear(run["energy_j"]["total"], 113 * 3600)
        self.assertNear(run["energy_j"]["host_idle"], 93.7 * 3600)
        self.assertNear(self.by_name("guests")["b"]["energy_total_j"], (113 - 93.7) * 3600 * 2 / 3)

    def test_shares_and_energy_equal_simgrids(self):
        cases = [(2, [(1, 0.3), (1, 0.5)]), (2, [(1, 1), (1, 1), (1, 1)]), (2, [(1, 0.2), (1, 1), (2, 1)]),
                 (4, [(4, 1), (2, 0.9), (1, 0.1), (1, 1)]), (8, [(2, 0.25), (4, 0.7)]), (4, [(2, 1), (3, 1), (4, 0.2)])]
        for cores, vms in cases:
            with self.subTest(cores=cores, vms=vms):
                words = [BUILD / "tests" / "simgrid_reference", cores, *(word for vm in vms for word in vm)]
                *mips, joules = map(float, subprocess.run(list(map(str, words)), capture_output=True).stdout.split())
                run = self.simulate({"duration": "100s", "overcommit": {"cpu": 4}, "hosts": [hosts(cores=cores)],
                                     "guests": [guest(f"g{i}", cores=n, cpu=cpu) for i, (n, cpu) in enumerate(vms)]})
                for row, expected in zip(self.rows("guests"), mips, strict=True):
                    self.assertNear(row["cpu_got_mi"] / 100, expected, 1e-6)
                self.assertNear(run["energy_j"]["total"], joules, 1e-9)

    def test_a_planetlab_trace_sets_the_load_and_ends_the_run(self):
        self.write("cpu", "10\n50\n100\n")
        run = self.simulate({"step": "7s", "hosts": [hosts()], "guests": [guest(cores=2, cpu={"trace": "cpu"})]})
        self.assertEqual(run["duration_s"], 900)
        self.assertNear(run["energy_j"]["cpu_compute"], 300 * (10 + 50 + 100))

    def test_a_guest_may_leave_when_its_trace_is_idle(self):
        self.write("cpu", "0\n50\n0\n20\n0\n0\n70\n")
        for interpolate, left in ((False, 600), (True, 1200)):
            self.simulate({"duration": "1h", "hosts": [hosts()],
                           "guests": [guest(cpu={"trace": "cpu", "until_idle": True, "interpolate": interpolate})]})
            self.assertEqual(self.rows("guests")[0]["left_s"], left)

    def test_governors(self):
        model = {"dvfs": [{"speed": "50%", "power": ["60W", "100W"]}]}
        runs = self.study({"duration": "10s", "hosts": [hosts(**model)], "guests": [guest(cores=2)],
                           "sweep": {"hosts.0.model.governor": ["performance", "ondemand", "powersave"],
                                     "guests.0.cpu": [0.2, 0.9]}})["runs"]
        for run, watts in zip(runs, [120, 190, 76, 190, 76, 100], strict=True):
            self.assertNear(run["energy_j"]["total"], 10 * watts)
        self.assertNear(runs[-1]["slo"]["cpu_shortfall_share"], 0.4 / 0.9)
        one_busy_core = {"hosts": [hosts(cores=16, **model)], "guests": [guest(work="10s")]}
        self.assertNear(self.simulate(one_busy_core)["duration_s"], 10)

    def test_cpu_limits_and_weights(self):
        self.simulate({"duration": "1s", "overcommit": {"cpu": 3}, "hosts": [hosts(cores=1)],
                       "guests": [guest("capped", kind="container", cpu=1, cpu_limit=0.1),
                                  guest("light", cpu=1), guest("heavy", cpu=1, cpu_weight=200)]})
        for row, mips in zip(self.rows("guests"), [100, 300, 600], strict=True):
            self.assertNear(row["cpu_got_mi"], mips)

    def test_containers_share_their_vm(self):
        containers = [{"count": 2, "cpu": 1, "cpu_limit": 0.25}, {"cpu": 0.2}]
        self.simulate({"duration": "1s", "hosts": [hosts()],
                       "guests": [guest(containers=containers), guest("full", containers=[{"count": 3, "cpu": 1}])]})
        for row, mips in zip(self.rows("guests"), [700, 1000], strict=True):
            self.assertNear(row["cpu_got_mi"], mips)

    def test_overcommit_only_where_the_scenario_says_so(self):
        scenario = {"duration": "1s", "hosts": [hosts(memory="3GB")], "guests": [guest(count=9)]}
        for overcommit, placed in (({}, 2), ({"cpu": 4}, 3), ({"cpu": 4, "memory": "200%"}, 6)):
            self.assertEqual(self.simulate({**scenario, "overcommit": overcommit})["placement"]["placed"], placed)

    def test_guests_that_find_no_room_may_wait_for_it(self):
        """Two fit at a time, so the fifth starts when two lifetimes have passed. The last is still waiting at 25 s."""
        scenario = {"when_full": "wait", "hosts": [hosts()], "guests": [guest(count=5, lifetime="10s", cpu=1)]}
        run = self.simulate(scenario)
        self.assertEqual([row["started_s"] for row in self.rows("guests")], [0, 0, 10, 10, 20])
        self.assertEqual((run["duration_s"], run["placement"]["rejected"], run["work_done_share"]), (30, 0, 1))
        cut = self.simulate({**scenario, "duration": "15s"})
        self.assertEqual((cut["placement"]["never_started"], self.rows("guests")[4]["state"]), (1, "waiting"))
        self.assertNear(cut["work_done_share"], 30 / 50)

    def test_a_jobs_time_includes_its_image_and_its_io(self):
        job = guest(work="10s", volumes=[volume(rw="read", rate=100, arrivals="constant", runtime="5s")])
        scenario = {"hosts": [hosts(devices=[SSD])], "guests": [job]}
        self.assertNear(self.simulate(scenario)["duration_s"], 15, 0.002)
        self.assertNear(self.simulate(scenario, "--set", "guests.g.overlap=true")["duration_s"], 10, 0.002)
        without = self.simulate(scenario, "--set", "io=false")
        self.assertNear(without["energy_j"]["total"], 1500)
        rate = self.json("bench", "--device", SSD, "--rw", "write", "--bs", "1m", "--iodepth", 4, "--size", "1GiB")
        imaged = self.simulate(scenario, "--set", "guests.g.image=1GiB")
        self.assertNear(imaged["placement"]["mean_start_delay_s"], rate["duration_s"], 0.02)
        self.assertEqual(imaged["io"]["image_bytes"], 1 << 30)

    def test_io_slows_when_the_cores_run_out(self):
        reader = guest(volumes=[volume(rw="randread", iodepth=32)])
        scenario = {"duration": "3s", "warm_up": "1s", "step": "100ms", "overcommit": {"cpu": 99},
                    "hosts": [hosts(cores=1, mips=4000, devices=[SSD], memory="99GB")], "guests": [reader]}
        alone = self.simulate(scenario)
        crowded = self.simulate({**scenario, "guests": [reader, guest("hog", count=19, cpu=1)]})
        self.assertLess(crowded["io"]["iops"], 0.5 * alone["io"]["iops"])
        self.assertNear(crowded["energy_j"]["cpu_io"], 2 * 100 / 20, 0.05)

    def test_facility_carbon_and_cost(self):
        self.write("grid.csv", "time,intensity\n0,100\n3600,300\n")
        run = self.simulate({"duration": "2h", "hosts": [hosts()], "guests": [guest()],
                             "network": {"switch_power": "25W"},
                             "facility": {"pue": 1.6, "carbon": {"trace": "grid.csv"}, "price": 0.25}})
        self.assertNear(run["energy_j"]["total"], 200 * 7200)
        self.assertNear(run["energy_j"]["facility"], 75 * 7200)
        self.assertNear(run["facility"]["carbon_g"], 0.2 * 100 + 0.2 * 300)
        self.assertNear(run["facility"]["cost"], 0.4 * 0.25)

    def test_the_warm_up_is_left_out(self):
        run = self.simulate({"duration": "100s", "warm_up": "35s", "hosts": [hosts(devices=[SSD])], "guests": [
            guest(volumes=[volume(rw="read", rate=10, arrivals="constant")]), guest("early", cpu=1, lifetime="40s")]})
        self.assertEqual(run["duration_s"], 65)
        self.assertNear(run["energy_j"]["cpu_compute"], 50 * 5)
        self.assertAlmostEqual(run["io"]["completed"], 650, delta=1)
