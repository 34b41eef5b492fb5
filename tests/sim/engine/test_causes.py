"""violations.csv: each cause is planted at a known time, and must be found there, with its neighbour."""
import math

from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

FIDELITIES = ("request", "auto")
WINDOW = 5


def victim(slo, drive=None, **keys):
    io = {"rw": "randread", "rate": 40, "arrivals": "poisson", **keys.pop("io", {})}
    return guest("victim", volumes=[volume(slo=slo, **io, **({"storage": drive} if drive else {}))], **keys)


def visitor(name, **io):
    """It is there from 20 s to 40 s."""
    return guest(name, start="20s", lifetime="20s", volumes=[volume(**io)])


def one_host(drive, *guests, **model):
    return {"hosts": [hosts(devices=[drive], **{"cores": 4, "mips": 9000, **model})], "guests": list(guests)}


class CauseTest(SimulationTest):
    def violations(self, scenario, fidelity):
        if fidelity == "auto":
            # A run of few requests would be simulated one by one, so a host apart has millions.
            ballast = guest("ballast", host="apart", cores=2, volumes=[volume(rw="randread", rate=50000)])
            scenario = {**scenario, "hosts": [*scenario["hosts"], hosts(name="apart", devices=[SSD], io_cpu="none")],
                        "guests": [*scenario["guests"], ballast]}
        run = self.simulate({"duration": "60s", "window": f"{WINDOW}s", "fidelity": fidelity, **scenario})
        self.assertEqual(run["io"]["simulated_share"] == 1, fidelity == "request")
        self.assertEqual(run["rows_left_out"]["violations"], 0)
        return [row for row in self.rows("violations") if row["volume"] == "victim/v0"]

    def finds(self, scenario, cause, start, end, neighbour="", objective=None):
        """The stretch may outlast its cause by a window."""
        found = []
        for fidelity in FIDELITIES:
            with self.subTest(fidelity=fidelity):
                rows = [row for row in self.violations(scenario, fidelity) if objective in (None, row["objective"])]
                self.assertEqual([(row["cause"], row["neighbour"], row["start_s"]) for row in rows],
                                 [(cause, neighbour, start)], rows)
                self.assertTrue(end <= rows[0]["end_s"] <= end + WINDOW, rows)
                found += rows
        return found


class Causes(CauseTest):
    def test_service(self):
        # No seek and turn of a disk take a millisecond, however idle it is.
        for slo in ({"p99": "1ms"}, {"mean": "1ms"}):
            self.finds(one_host(HDD, victim(slo, start="20s", lifetime="20s", io={"rate": 10})), "service", 20, 40)

    def test_queue(self):
        # The bystander makes more requests over the run, and the noisy one holds the drive while it matters.
        others = [guest("bystander", volumes=[volume(rw="randread", rate=20)]),
                  visitor("noisy", rw="randread", iodepth=32)]
        for slo in ({"p99": "80ms"}, {"mean": "30ms"}, {"latency_loss": "300%"}):
            self.finds(one_host(HDD, victim(slo, io={"rate": 20}), *others), "queue", 20, 40, "noisy/v0")

    def test_a_volume_that_is_in_its_own_way_has_no_neighbour(self):
        scenario = one_host(HDD, victim({"p99": "80ms"}, start="20s", lifetime="20s", io={"rate": 600}),
                            guest("bystander", volumes=[volume(rw="randread", rate=2)]))
        self.finds(scenario, "queue", 20, 40)

    def test_cleaning_and_the_same_writes_without_it(self):
        for state, cause in (("steady", "cleaning"), ("fresh", "queue")):
            drive = {"base": SSD, "capacity": "32GB", "state": state}
            writer = visitor("writer", size="25GB", rw="randwrite", rate=8000, iodepth=8)
            self.finds(one_host(drive, victim({"p99": "400us"}, io={"rate": 400}), writer), cause, 20, 40, "writer/v0")

    def test_spin_up(self):
        # The first request finds the disk asleep. The backlog, which outlasts the wait, is the spin-up's too.
        drive = {"base": HDD, "spin_down": "5s", "spin_up_time": "4s"}
        scenario = {**one_host(drive, victim({"p99": "500ms"}, start="20s", io={"rate": 80})), "idle_hosts": "on"}
        for row in self.finds(scenario, "spin-up", 20, 25):
            self.assertNear(row["measured"], 4e6, 0.25)

    def test_cap(self):
        capped = victim({"iops": 500}, start="20s", lifetime="20s", io={"rate": 1000, "max_iops": 200})
        for row in self.finds(one_host(SSD, capped), "cap", 20, 40):
            self.assertEqual((row["objective"], row["limit"]), ("iops", 500))
            self.assertNear(row["measured"], 200, 0.01)

    def test_cpu(self):
        hog = guest("hog", start="20s", lifetime="20s", cpu=1, cpu_weight=10000)
        scenario = one_host(SSD, victim({"mean": "1ms"}, cpu=0, io={"rate": 2000}), hog, cores=1, mips=3000)
        self.finds({**scenario, "overcommit": {"cpu": 2}}, "cpu", 20, 40, "hog")

    def test_network(self):
        # They share a link, and no drive.
        scenario = {"hosts": [hosts(cores=4, link="10MB/s")],
                    "stores": [{"name": name, "device": SSD} for name in "ab"],
                    "guests": [victim({"bandwidth": "7MB/s"}, "a", io={"bs": "64k", "rate": 120, "iodepth": 4}),
                               visitor("backup", storage="b", rw="read", bs="1m", iodepth=4)]}
        self.finds(scenario, "network", 20, 40, "backup/v0")

    def moving(self, *guests):
        """At 20 s the last of them goes to the second host."""
        policy = self.script_policy(f"""
def place(guest, host=0):
    host = 2 if guest["name"] == "ballast" else host
    shared = volumes[guest["volumes"][0]]["storage"] == "shared"
    return {{"host": host, "devices": [len(devices) - 1 if shared else host]}}
def rebalance(time):
    return [{{"type": "move", "guest": {len(guests) - 1}, **place(guests[{len(guests) - 1}], 1)}}] * (time == 20)""")
        return {"hosts": [hosts(2, devices=[HDD], cores=4, link="10Gbit/s")], "guests": list(guests),
                "idle_hosts": "on",
                "policy": policy}

    def test_migration_of_a_neighbour(self):
        scenario = self.moving(victim({"mean": "12ms"}, io={"rate": 20}), guest("mover", volumes=[volume("1500MB")]))
        for fidelity in FIDELITIES:
            (row,) = self.violations(scenario, fidelity)
            (moved,) = [event["time_s"] for event in self.rows("events") if event["event"] == "move"]
            self.assertEqual((row["cause"], row["neighbour"], row["start_s"]), ("migration", "mover/v0", 20))
            self.assertLess(abs(row["end_s"] - moved), WINDOW)

    def test_migration_that_stops_the_guest(self):
        # A container stops while its 5 GB go over 10 Gbit/s, for 4 s.
        container = guest("victim", kind="container", memory="5GB",
                          volumes=[volume(storage="s", rw="randread", rate=200, slo={"p99": "20ms"})])
        scenario = {**self.moving(container), "stores": [{"name": "s", "device": SSD}]}
        for row in self.finds(scenario, "migration", 20, 25):
            self.assertNear(row["measured"], 4e6, 0.1)

    def test_rebuild(self):
        drive = {"base": HDD, "count": 2, "raid": 1}
        scenario = {**one_host(drive, victim({"mean": "12ms"}, io={"rate": 20, "size": "100GB"})),
                    "failures": [{"device": "h/0", "at": "19s", "repair": "1s"}]}
        self.finds(scenario, "rebuild", 20, 60)

    def test_outage(self):
        scenario = {**one_host(SSD, victim({"p99": "20ms"}), boot_time="3s"),
                    "failures": [{"host": "h", "at": "21s", "repair": "12s"}]}
        for row in self.finds(scenario, "outage", 21, 36, objective="availability"):
            self.assertEqual(row["end_s"], 36)
        self.assertEqual({row["cause"] for row in self.rows("violations")}, {"outage"})

    def test_a_probe(self):
        probed = guest("victim", volumes=[{"size": "1GiB", "slo": {"available_read_iops": 60},
                                           "probe": {"every": "4s", "io": {"rw": "randread", "runtime": "1s"}}}])
        for fidelity in FIDELITIES:
            (row,) = self.violations(one_host(HDD, probed, visitor("noisy", rw="randread", iodepth=32)), fidelity)
            self.assertEqual((row["cause"], row["neighbour"]), ("queue", "noisy/v0"))
            self.assertTrue(20 <= row["start_s"] < 21 and 40 <= row["end_s"] < 46, row)


class Figures(CauseTest):
    def test_the_stretches_add_up_to_the_violated_time_and_leave_out_the_warm_up(self):
        scenario = {**one_host(HDD, victim({"p99": "17ms"}, io={"rate": 60})), "warm_up": "7s", "window": "1s"}
        for fidelity in FIDELITIES:
            rows = self.violations(scenario, fidelity)
            self.assertGreater(len(rows), 2)
            self.assertGreaterEqual(rows[0]["start_s"], 7)
            self.assertTrue(all(row["measured"] > row["limit"] == 17000 for row in rows), rows)
            self.assertNear(sum(row["end_s"] - row["start_s"] for row in rows), self.rows("volumes")[0]["violated_s"])

    def test_the_p99_of_a_queue_with_a_known_law(self):
        # Behind a cap of 1000 a second, Poisson arrivals at 800 wait as in M/D/1: P(wait > t) = 0.866 exp(-431 t).
        expected = 1e6 * math.log(0.866 / 0.01) / 431 + 110
        capped = victim({"p99": "2ms"}, io={"rate": 800, "max_iops": 1000})
        for fidelity in FIDELITIES:
            (row,) = self.violations({**one_host(SSD, capped), "duration": "300s", "window": "300s"}, fidelity)
            self.assertEqual(row["cause"], "cap")
            self.assertNear(row["measured"], expected, 0.2, fidelity)
            self.assertNear(row["measured"], self.rows("volumes")[0]["latency_p99_us"], 0.02)

    def test_each_window_has_its_own_p99(self):
        # Enough requests for `auto` to sample them.
        scenario = {"hosts": [hosts(devices=[SSD, HDD], cores=4, mips=9000)], "duration": "60s", "window": "20s",
                    "guests": [guest("quick", lifetime="19s", volumes=[volume(rw="randread", rate=20000, media="ssd")]),
                               guest("slow", start="20s", lifetime="19s",
                                     volumes=[volume(rw="randread", rate=50, media="hdd")])]}
        for fidelity in FIDELITIES:
            self.simulate({**scenario, "fidelity": fidelity})
            quick, slow, none = (row["latency_p99_us"] for row in self.rows("windows"))
            self.assertNear(quick, self.by_name("volumes")["quick/v0"]["latency_p99_us"], 0.05)
            self.assertNear(slow, self.by_name("volumes")["slow/v0"]["latency_p99_us"], 0.05)
            self.assertEqual(none, "")
        self.simulate({**scenario, "fidelity": "fluid"})
        self.assertEqual({row["latency_p99_us"] for row in self.rows("windows")}, {""})
