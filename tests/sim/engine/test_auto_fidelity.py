"""`fidelity: auto` against `request`, which it stands in for."""
from simulation import HDD, SSD, SimulationTest, guest, hosts, volume


def loaded(drive, rate, duration, limit, count=4):
    io = {"rw": "randrw", "rwmixread": 70, "bs": "4k", "rate": rate, "arrivals": "poisson"}
    return {"duration": duration, "hosts": [hosts(devices=[drive], cores=8, mips=9000)],
            "guests": [guest(count=count, volumes=[{**volume("8GiB", **io), "slo": {"p99": limit}}])]}


class AutoFidelity(SimulationTest):
    def both(self, scenario):
        """The figures and the volumes of a run by request, and those of one that chooses."""
        return [(self.simulate({**scenario, "fidelity": fidelity}), self.rows("volumes"))
                for fidelity in ("request", "auto")]

    def assert_alike(self, scenario):
        (exact, exact_volumes), (sampled, sampled_volumes) = self.both(scenario)
        self.assertEqual(exact["io"]["simulated_share"], 1)
        self.assertLess(sampled["io"]["simulated_share"], 0.2)
        self.assertNear(sampled["energy_j"]["total"], exact["energy_j"]["total"], 0.01)
        for wanted, got in zip(exact_volumes, sampled_volumes, strict=True):
            self.assertNear(got["latency_p99_us"], wanted["latency_p99_us"], 0.25)
            self.assertEqual(got["violating"], wanted["violating"])
        return exact

    def test_a_tail_that_the_mean_hides_is_found(self):
        scenario = loaded(HDD, 12, "4h", "25ms")
        exact = self.assert_alike(scenario)
        self.assertLess(exact["io"]["latency_us"]["mean"], 25_000)
        self.assertEqual([row["violating"] for row in self.rows("volumes")], ["TRUE"] * 4)

    def test_a_drive_with_room_is_clean(self):
        self.assert_alike(loaded(SSD, 1000, "3min", "50ms"))
        self.assertEqual([row["violating"] for row in self.rows("volumes")], ["FALSE"] * 4)

    def test_a_pool_has_its_tails(self):
        scenario = loaded(HDD, 50, "1h", "1s")
        scenario["stores"] = [{"name": "p", "kind": "pool", "device": HDD, "nodes": 6, "replicas": 3}]
        scenario["guests"][0]["volumes"][0]["storage"] = "p"
        self.assert_alike(scenario)

    def test_an_overloaded_hdd_serves_what_it_does_by_request(self):
        for profile in ("web", "email", "fileserver"):
            io = {"profile": profile, "rate": 100, "arrivals": "poisson"}
            scenario = {"duration": "100s", "warm_up": "20s", "hosts": [hosts(devices=["nearline-20tb"], cores=8)],
                        "guests": [guest(count=8, volumes=[{"size": "100GB", "io": io}])]}
            exact, fluid = (self.simulate({**scenario, "fidelity": fidelity})["io"]["completed"]
                            for fidelity in ("request", "fluid"))
            self.assertLess(exact, 0.8 * 800 * 80)
            self.assertNear(fluid, exact, 0.15)

    def test_a_short_run_is_simulated_whole(self):
        (_, exact), (run, chosen) = self.both(loaded(SSD, 100, "10s", "1ms"))
        self.assertEqual((run["io"]["simulated_share"], chosen), (1, exact))

    def test_samples_are_the_same_each_time(self):
        scenario = {**loaded(SSD, 1000, "3min", "1ms"), "fidelity": "auto"}
        self.simulate(scenario)
        first = self.rows("volumes")
        self.simulate(scenario, "--threads", "2")
        self.assertEqual(self.rows("volumes"), first)

    def test_fluid_owns_up_to_judging_a_percentile(self):
        for fidelity, warns in (("fluid", True), ("auto", False)):
            path = self.scenario({**loaded(SSD, 1000, "3min", "1ms"), "fidelity": fidelity})
            said = self.iowatt("run", path, "-o", fidelity)
            self.assertEqual("knows no tails" in said.stdout + said.stderr, warns)
            self.assertEqual("knows no tails" in self.iowatt("explain", fidelity, "g-0").stderr, warns)
        sizing = self.iowatt("size", path, "--set=fidelity=fluid", "--vary=hosts.0.count=1..2", "-o", "sizing")
        self.assertIn("knows no tails", sizing.stderr)

    def test_a_steady_volume_is_judged_by_the_window_in_which_it_is_disturbed(self):
        def tenant(limit="1s", **visit):
            scenario = {**loaded(HDD, 10, "20min", "1s", count=1), "fidelity": "fluid"}
            scenario["guests"][0]["volumes"][0]["slo"] = {"mean": limit}
            noisy = guest(name="noisy", volumes=[volume("8GiB", rw="randread", rate=70, arrivals="poisson")], **visit)
            self.simulate({**scenario, "guests": scenario["guests"] + ([noisy] if visit else [])})
            return self.rows("volumes")[0]
        calm, busy = tenant()["latency_mean_us"], tenant(start="0s")["latency_mean_us"]
        limit = f"{calm + (busy - calm) / 4:.0f}us"  # Which more than a quarter of a window of noise breaks.
        for lifetime, violated in (("12s", 0), ("18s", 60)):
            row = tenant(limit, start="610s", lifetime=lifetime)
            self.assertEqual((row["judged_s"], row["violated_s"]), (1200, violated))
