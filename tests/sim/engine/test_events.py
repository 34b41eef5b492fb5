"""events.csv: what happened, when, and why."""
import collections

from simulation import HDD, SSD, SimulationTest, guest, hosts, volume


class Events(SimulationTest):
    def events(self, scenario, *kinds):
        self.run_figures = self.simulate({"duration": "100s", **scenario})
        return [row for row in self.rows("events") if not kinds or row["event"] in kinds]

    def test_a_life_by_hand(self):
        move = '[{"type": "move", "guest": 0, "host": 1, "devices": [1], "reason": "too warm"}] * (time == 20)'
        policy = self.script_policy('def place(guest):\n'
                                    '    return {"host": 0, "devices": [0], "reason": "=nearest, \\"yes\\""}\n'
                                    f"def rebalance(time): return {move}")
        rows = self.events({"hosts": [hosts(2, devices=[SSD], boot_time="5s")], "io": False, "network": {"latency": 0},
                            "failures": [{"host": "h-1", "at": "50s", "repair": "10s"}], "policy": policy,
                            "guests": [guest(start="2s", lifetime="80s", volumes=[volume()])]})
        # 1 GB of memory takes 8 s at 1 Gbit/s.
        self.assertEqual([(round(row["time_s"]), row["event"], row["host"]) for row in rows],
                         [(2, "arrival", ""), (2, "placement", "h-0"), (2, "boot", "h-0"), (7, "start", "h-0"),
                          (20, "move-start", "h-1"), (20, "boot", "h-1"), (33, "move", "h-1"), (33, "shutdown", "h-0"),
                          (50, "failure", "h-1"), (50, "eviction", "h-1"), (50, "placement", "h-0"),
                          (50, "boot", "h-0"),
                          (55, "start", "h-0"), (60, "repair", "h-1"), (82, "departure", "h-0"),
                          (82, "shutdown", "h-0")])
        reasons = {row["event"]: (row["device"], row["reason"]) for row in rows}
        self.assertEqual(reasons["placement"], ("h-0/0", "'=nearest, \"yes\""))
        self.assertEqual(reasons["move"], ("h-1/0", "too warm"))
        self.assertEqual(reasons["eviction"], ("h-1/0", "h-1 failed"))

    def test_a_rejection_names_what_was_short(self):
        fleet = [hosts(devices=[{"base": SSD, "capacity": "10GiB"}], memory="8GiB")]
        for first, second, saying in (
                ({"cores": 1.5}, {}, "short of cores: it needs 1, and the most on any host is 0.5 free"),
                ({"memory": "6GiB"}, {"memory": "3GiB"},
                 "short of memory: it needs 3 GiB, and the most on any host is 2 GiB"),
                ({"volumes": [volume("6GiB")]}, {"volumes": [volume("5GiB")]},
                 "needs 5 GiB, and the most free within reach is 4 GiB")):
            (row,) = self.events({"hosts": fleet, "guests": [guest("a", **first), guest("b", **second)]}, "rejection")
            self.assertEqual(row["guest"], "b")
            self.assertIn(saying, row["reason"])

    def test_a_policy_that_declines_is_told_from_a_shortage(self):
        policy = self.script_policy('def place(guest): return {"host": None, "reason": "\\u00e9" * 400}')
        (row,) = self.events({"hosts": [hosts()], "guests": [guest()], "policy": policy}, "rejection")
        self.assertRegex(row["reason"], "^the policy declined, though h had room; the policy said: é+$")
        self.assertIn(len(row["reason"].encode()), (299, 300))

    def test_a_guest_that_waits_is_listed_once(self):
        rows = self.events({"hosts": [hosts()], "when_full": "wait", "policy": "thr-mmt", "step": "1s",
                            "guests": [guest("a", cores=2, lifetime="30s"), guest("b")]})
        self.assertEqual([(row["time_s"], row["event"]) for row in rows if row["guest"] == "b"],
                         [(0, "arrival"), (0, "wait"), (30, "placement"), (30, "start")])

    def test_refusals(self):
        policy = self.script_policy("""
def place(guest): return {"host": min(guest["id"], 1), "devices": [min(guest["id"], 1)]}
def rebalance(time):
    return [{"type": "move", "guest": 0, "host": 1, "devices": [1], "reason": "a hunch"},
            {"type": "move", "guest": 1, "host": 1, "devices": [0]},
            {"type": "move", "guest": 2, "host": 0, "devices": [0]},
            {"type": "switch_off", "host": 0}] * (time == 10)""")
        rows = self.events({"hosts": [hosts(2, devices=[SSD])], "policy": policy,
                            "guests": [guest(count=3, memory="5GB", volumes=[volume()])]}, "refusal")
        self.assertEqual(len(rows), self.run_figures["placement"]["refused"])
        expected = [("g-2", "short of memory"), ("g-0", "short of memory.*policy said: a hunch"),
                    ("g-1", "h-0/0 is in another host"), ("g-2", "not running"), ("", "in use")]
        for row, (name, saying) in zip(rows, expected, strict=True):
            self.assertEqual(row["guest"], name)
            self.assertRegex(row["reason"], saying)

    def test_a_reason_that_is_no_text_fails_the_run(self):
        policy = self.script_policy('def place(guest): return {"host": None, "reason": 5}')
        (failed,) = self.study({"duration": "1s", "hosts": [hosts()], "guests": [guest()], "policy": policy},
                               code=1)["failed"]
        self.assertIn("'reason' is '5', which is no text", failed["error"])

    def test_built_in_policies_give_reasons_and_the_rows_agree_with_the_figures(self):
        policies = ["first-fit", "best-fit", "spread", "random", "power-aware", "cinder", "filter-weigher", "thr-mmt",
                    "bsds"]
        runs = self.study({"duration": "1h", "io": False, "hosts": [hosts(5, devices=[SSD, HDD], boot_time="5s")],
                           "failures": [{"host": "h-*", "mtbf": "1h", "repair": "1min"}], "sweep": {"policy": policies},
                           "guests": [guest(count=60, cpu=0.3, every={"mean": "1min"}, lifetime={"mean": "9min"},
                                            volumes=[volume()])]})["runs"]
        rows = self.rows("events")
        self.assertEqual([row for row in rows if row["event"] in ("placement", "move") and not row["reason"]], [])
        self.assertRegex(next(row["reason"] for row in rows if row["event"] == "move"),
                         r"^to empty h-\d, at \d+% load$")
        for run in runs:
            counts = collections.Counter(row["event"] for row in rows if row["run"] == run["name"])
            placement = run["placement"]
            self.assertEqual([counts[kind] for kind in ("placement", "rejection", "move", "boot", "refusal",
                                                        "failure")],
                             [placement["placed"] + placement["restarts"], placement["rejected"],
                              placement["migrations"],
                              placement["boots"], placement["refused"], run["failures"]["hosts"]])

    def test_a_full_table_keeps_the_first_events_and_later_troubles(self):
        # Each has an arrival, a placement and a departure.
        self.scenario({"duration": "200s", "io": False, "hosts": [hosts()], "idle_hosts": "on",
                       "failures": [{"host": "h", "at": "190s"}],
                       "guests": [guest(count=170000, every="1ms", lifetime="500us")]})
        self.assertIn("events.csv was full", self.iowatt("run", "scenario.yaml", "-o", "out").stderr)
        self.assertEqual(self.rows("runs")[0]["rows_left_out_events"], 10000)
        lines = (self.folder / "out" / "events.csv").read_text().splitlines()
        self.assertEqual([line.split(",")[1:3] for line in lines[500001:]],
                         [["166.6665", "left-out"], ["190", "failure"]])
        self.assertIn("later events may be missing", self.iowatt("explain", "out", "g-169999").stdout)
