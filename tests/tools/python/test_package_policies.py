"""Policies in Python."""
import contextlib
import io
import json
import sys

from package import HOST, SCENARIO, PackageTest

import iowatt

DRIVES = [{"base": "samsung-870-evo", "capacity": "100GB"}, "nearline-20tb"]
BUSY = {"duration": "5min", "hosts": [{"name": "h", "count": 4, "model": HOST, "devices": DRIVES}],
        "stores": [{"name": "san", "device": "nearline-20tb"}],
        "failures": [{"host": "h-0", "at": "2min", "repair": "30s"}],
        "guests": [{"count": 30, "every": {"mean": "8s"}, "lifetime": {"mean": "1min"}, "cpu": 0.3,
                    "volumes": [{"size": "30GB", "count": 2, "io": {"rw": "randread", "rate": 5}},
                                {"size": "1GB", "storage": "shared"}]}]}


class FirstFit(iowatt.Policy):
    def place(self, guest, cluster):
        return next(filter(None, (cluster.place_on(guest, host) for host in cluster.hosts)), None)


class Policies(PackageTest):
    def test_a_class_chooses_as_the_built_in_policy_that_it_imitates(self):
        study = iowatt.run(BUSY, {"policy": ["first-fit", FirstFit], "seed": [1, 2], "baseline": "FirstFit"})
        self.assertEqual(list(study.runs.policy), ["first-fit"] * 2 + ["FirstFit"] * 2)
        for table, column in (study.guests, "host"), (study.volumes, "device"):
            self.assertEqual(list(table[column][:len(table) // 2]), list(table[column][len(table) // 2:]))
        self.assertNear(study.runs.energy_total_j[3], study.runs.energy_total_j[1], 1e-6)
        self.assertEqual(set(study.groups.baseline.dropna()), {"policy=FirstFit"})

    def test_reasons_reach_the_events(self):
        class Talkative(FirstFit):
            def place(self, guest, cluster):
                if guest.id == 0:
                    self.reason = "007"
                return super().place(guest, cluster)

            def rebalance(self, cluster):
                return [iowatt.SwitchOn(3, reason="just in case")]

        events = iowatt.run(BUSY, {"policy": Talkative, "duration": "1min"}).events
        self.assertEqual(list(events.reason[events.event == "placement"].fillna(""))[:2], ["007", ""])
        self.assertEqual(list(events.reason[events.host == "h-3"]), ["just in case"])

    def test_a_local_class_keeps_its_arguments_and_may_print(self):
        class OnHost(iowatt.Policy):
            def __init__(self, host):
                self.host, self.label = host, f"on {host}"

            def place(self, guest, cluster):
                print("placing", guest.name)
                return iowatt.Placement(self.host)

        with contextlib.redirect_stderr(io.StringIO()) as printed:
            study = iowatt.run({**SCENARIO, "sweep": {"policy": [OnHost(1), OnHost(2)]}})
        self.assertEqual(list(study.guests.host), ["h-1", "h-1", "h-2", "h-2"])
        self.assertIn("placing vm-1", printed.getvalue())
        with self.assertRaisesRegex(iowatt.InputError, "'on 1' is swept twice"):
            iowatt.run(SCENARIO, {"policy": [OnHost(1), OnHost(1)]})

    def test_it_sees_energy_tails_and_the_end_and_can_move_guests(self):
        class Watcher(FirstFit):
            interval = "40s"
            seen = []

            def rebalance(self, cluster):
                self.seen.append([cluster.time_s, cluster.energy_j, cluster.volumes[0].measured.p99_s])
                if cluster.time_s == 80:
                    yield iowatt.Move(1, iowatt.Placement(2))

            def finish(self, run):
                with open("seen.json", "w") as file:
                    json.dump([self.seen, run], file)

        drive = {"kind": "ssd", "idle_power": "0W", "read_time": "1ms"}
        volume = {"size": "1GB", "io": {"rw": "randread", "rate": 1}}
        study = iowatt.run(SCENARIO, {"policy": Watcher, "hosts.0.devices": [drive], "guests": [
            {"cores": 2, "cpu": 0.5, "volumes": [volume]}, {"cores": 2, "cpu": 0.5, "memory": "1MB"}]})
        seen, run = json.loads((self.folder / "seen.json").read_text())
        self.assertEqual(run, study.summary["runs"][0])
        self.assertEqual(study.guests.host[1], "h-2")
        for (time, energy, p99), expected in zip(seen, (40, 80), strict=True):
            self.assertEqual(time, expected)
            self.assertNear(energy, 150 * time, 1e-5)
            self.assertNear(p99, 0.00104, 0.02)

    def test_an_exception_comes_back_with_its_traceback(self):
        class Broken(iowatt.Policy):
            def place(self, guest, cluster):
                return cluster.hosts[99]

        with contextlib.redirect_stderr(io.StringIO()), self.assertRaisesRegex(iowatt.RunError, "IndexError"):
            iowatt.run(SCENARIO, {"policy": Broken})

    def test_a_script_named_by_set_starts_in_the_scenarios_folder(self):
        script = ("import iowatt, pathlib\nclass Mine(iowatt.Policy):\n    def place(self, guest, cluster):\n"
                  "        return iowatt.Placement(int(pathlib.Path('host.txt').read_text()) + self.options['more'])\n"
                  "Mine().serve()\n")
        scenario = self.write("there/s.yaml", json.dumps(SCENARIO))
        self.write("there/host.txt", "1")
        for folder, name in ("there/", "beside.py"), ("", "here.py"):
            self.write(folder + name, script)
            policy = {"name": "process", "command": [sys.executable, name], "options": {"more": 1}}
            self.assertEqual(set(iowatt.run(scenario, {"policy": policy}).guests.host), {"h-2"})
