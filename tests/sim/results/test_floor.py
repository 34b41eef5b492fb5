"""floor_j: against arithmetic, against every placement of tiny cases, and below every run of random scenarios."""
import itertools
import os
import random

from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

TRIALS = int(os.environ.get("IOWATT_TRIALS", 12))

# Moves guests at random, and switches off every host that it can.
RESTLESS = """
import random
random.seed(1)
def place(guest):
    host = random.choice(list(hosts.values()))
    stores = [d["id"] for d in devices.values() if d["host"] is None]
    return {"host": host["id"], "devices": [
        random.choice(stores if volumes[v]["storage"] == "shared" else host["devices"]) for v in guest["volumes"]]}
def rebalance(time):
    return [{"type": "move", "guest": g["id"], **place(g)} for g in guests.values() if random.random() < 0.1] + [
        {"type": "switch_off", "host": id} for id in hosts]
"""


def watts_at(points, load):
    position = load * (len(points) - 1)
    below = min(int(position), len(points) - 2)
    return points[below] + (points[below + 1] - points[below]) * (position - below)


def least_watts(fleet, tenants):
    """Tries every placement. A host is (cores, GB, power points), and a guest (cores, GB, CPU share)."""
    def watts(host, its):
        cores, memory, points = host
        if sum(tenant[0] for tenant in its) > cores or sum(tenant[1] for tenant in its) > memory:
            return float("inf")
        return watts_at(points, sum(tenant[0] * tenant[2] for tenant in its) / cores) if its else 5

    return min(sum(watts(host, [tenant for tenant, at in zip(tenants, places) if at == number])
                   for number, host in enumerate(fleet))
               for places in itertools.product(range(len(fleet)), repeat=len(tenants)))


def tiny_scenario(fleet, tenants):
    return {"duration": "10s", "policy": "io-aware",
            "hosts": [hosts(name=f"h{i}", cores=cores, memory=f"{memory}GB", power=[f"{w}W" for w in points],
                            off_power="5W") for i, (cores, memory, points) in enumerate(fleet)],
            "guests": [guest(f"g{i}", cores=cores, memory=f"{memory}GB", cpu=share)
                       for i, (cores, memory, share) in enumerate(tenants)]}


class Floor(SimulationTest):
    def test_it_counts_whole_hosts_for_as_long_as_they_are_needed(self):
        # Three guests need two hosts for 40 s, and then one needs one. A busy core costs 50 W, and a host off 10 W.
        scenario = {"duration": "100s", "hosts": [hosts(3, off_power="10W")], "facility": {"pue": 1.5},
                    "network": {"switch_power": "20W"}, "policy": "spread",
                    "guests": [guest("brief", count=2, cpu=0.5, lifetime="40s"), guest(cpu=1)]}
        run = self.simulate(scenario)
        self.assertNear(run["floor_j"], 1.5 * (40 * (200 + 100 + 10) + 60 * (100 + 50 + 20) + 100 * 20))
        self.assertLess(run["floor_j"], run["energy_j"]["total"])

    def test_it_follows_a_trace_over_overcommitted_hosts(self):
        # Four guests ask for 1 core in all, and then for 3.
        self.write("load", "25\n75\n")
        run = self.simulate({"duration": "600s", "overcommit": {"cpu": 4}, "hosts": [hosts(4)], "policy": "spread",
                             "guests": [guest(count=4, cpu={"trace": "load"})]})
        self.assertNear(run["floor_j"], 300 * 150 + 300 * 350)

    def test_it_counts_the_hosts_that_volumes_need_and_their_drives_at_rest(self):
        drive = {"base": HDD, "capacity": "10GB", "idle_power": "4W"}
        run = self.simulate({"duration": "10s", "hosts": [hosts(4, devices=[drive], cores=8)],
                             "stores": [{"name": "san", "device": drive, "drives": 2, "power": "30W"}],
                             "guests": [guest(count=2, volumes=[volume("6GB", storage="mirrored")])]})
        self.assertNear(run["floor_j"], 10 * (3 * 104 + 38))

    def test_it_is_absent_where_there_are_jobs_or_failures(self):
        plain = {"duration": "10s", "hosts": [hosts()], "guests": [guest()]}
        self.assertIn("floor_j", self.simulate(plain))
        self.assertNotIn("floor_j", self.simulate({**plain, "guests": [guest(work="1s", cpu=1)]}))
        summary = self.study({**plain, "sweep": {"failures": [[], [{"host": "h", "at": "5s"}]]}})
        self.assertEqual(["floor_j" in run for run in summary["runs"]], [True, False])
        self.assertEqual([row["floor_j"] != "" for row in self.rows("runs")], [True, False])

    def test_no_placement_of_a_tiny_case_is_below_it_and_io_aware_finds_the_best(self):
        tried = 0
        for seed in range(3 * TRIALS):
            draw = random.Random(seed)
            # Where equal guests fill straight curves, nothing that the floor relaxes makes a difference.
            exact = seed % 2 == 0
            points = 2 if exact else 4
            kinds = [(draw.choice([2, 3, 6]), draw.choice([4, 8]), sorted(draw.sample(range(20, 300), points)))
                     for _ in range(3)]
            fleet = draw.choices(kinds, k=4)
            tenants = [(1, 1, 0.5) if exact else (draw.choice([1, 1, 2]), draw.choice([1, 2, 3]), draw.random())
                       for _ in range(draw.randint(2, 5))]
            least = 10 * least_watts(fleet, tenants)
            if least == float("inf"):
                continue
            tried += 1
            with self.subTest(seed):
                run = self.simulate(tiny_scenario(fleet, tenants))
                self.assertEqual(run["placement"]["rejected"], 0)
                self.assertLessEqual(run["floor_j"], least)
                if exact:
                    self.assertNear(run["floor_j"], least)
                self.assertLess(run["energy_j"]["total"], 1.05 * least)
        self.assertGreater(tried, 2 * TRIALS)

    def random_scenario(self, seed):
        """Little but hosts' power, so that the floor is close and an error in it shows."""
        draw = random.Random(seed)
        for number in range(3):
            self.write(f"load{number}", "".join(f"{draw.choice([0, 10, 50, 100])}\n" for _ in range(7)))

        def some_hosts(name):
            curve = draw.choice([{}, {"power": ["30W", "150W", "160W", "300W"]}, {"curve": "sqrt"}, {"curve": "cubic"},
                                 {"dvfs": [{"speed": "50%", "power": ["70W", "90W"]}],
                                  "governor": draw.choice(["ondemand", "powersave", "performance"])}])
            return hosts(draw.randint(1, 3), name, [{"base": draw.choice([SSD, HDD]), "capacity": "1GiB"}], **curve,
                         cores=draw.choice([2, 4]), mips=draw.choice([1000, 2000]), off_power=draw.choice(["0W", "9W"]),
                         boot_time=draw.choice(["0s", "8s"]), boot_energy="0J", link="10Gbit/s")

        def some_guests(name):
            trace = {"trace": "load*", "interval": draw.choice(["7s", "20s"]), "interpolate": draw.random() < 0.5,
                     "loop": True, "scale": draw.choice([1, 1.5])}
            io = volume("200MiB", rw="randread", rate=20, storage=draw.choice(["local", "mirrored", "shared"]))
            keys = draw.choice([{}, {"mips": 1500}, {"cpu_limit": "60%"}, {"lifetime": {"mean": "50s"}, "every": "9s"},
                                {"containers": [{"name": "c", "count": 2, "cores": 0.5, "cpu": trace}]}])
            return guest(name, count=draw.randint(1, 4), cpu=draw.choice([0.3, 1, trace]), memory="100MB", **keys,
                         volumes=draw.choice([[], [io]]))

        return {"duration": "150s", "fidelity": ["request", "fluid"][seed % 2], "seed": seed, "io": draw.random() < 0.7,
                "warm_up": draw.choice(["0s", "33s"]), "overcommit": {"cpu": draw.choice([1, 3])},
                "facility": {"pue": draw.choice([1, 1.3])},
                "hosts": [some_hosts("a"), some_hosts("b")], "stores": [{"name": "san", "device": SSD, "power": "9W"}],
                "guests": [some_guests(name) for name in "xyz"]}

    def test_no_run_is_below_it(self):
        policies = ["first-fit", "power-aware", {"name": "io-aware", "interval": "10s"},
                    {"name": "thr-mmt", "interval": "10s"}, self.script_policy(RESTLESS)]
        shares = []
        for seed in range(TRIALS):
            for run in self.study({**self.random_scenario(seed), "sweep": {"policy": policies}})["runs"]:
                self.assertLessEqual(run["floor_j"], run["energy_j"]["total"], (seed, run["name"]))
                shares.append(run["floor_j"] / max(run["energy_j"]["total"], 1))
        self.assertGreater(max(shares), 0.97)

    def test_it_is_absent_where_the_policy_decides_when_guests_run(self):
        plain = {"duration": "1min", "fidelity": "fluid", "hosts": [hosts(devices=[SSD])], "guests": [guest()]}
        self.assertIn("floor_j", self.simulate(plain))
        self.assertNotIn("floor_j", self.simulate({**plain, "when_full": "wait"}))
        with_image = self.simulate({**plain, "guests": [guest(image="4GiB")]})
        self.assertNotIn("floor_j", with_image)
        self.assertNear(with_image["work_done_share"], 1 - with_image["placement"]["mean_start_delay_s"] / 60, 1e-6)
        self.assertLess(with_image["work_done_share"], 0.99)
