"""iowatt size."""
import json

from simulation import SSD, SimulationTest, guest, hosts, volume

# A host has two cores, so 37 guests of one core need 19.
FLEET = {"duration": "10s", "hosts": [hosts()], "guests": [guest(count=37)]}


class Sizing(SimulationTest):
    def size(self, scenario, vary, *words, **options):
        return self.json("size", self.scenario(scenario).name, "--vary", vary, "-o", "out", *words, **options)

    def test_it_bisects_to_the_answer_and_shows_both_sides(self):
        found = self.size(FLEET, "hosts.0.count=1..128")
        tried = {trial["value"]: trial for trial in found["tried"]}
        self.assertEqual(found["value"], 19)
        self.assertLessEqual(len(tried), 7 + 3)
        self.assertIn("rejected 1 guest", tried[18]["fault"])
        self.assertTrue(tried[20]["suffices"])
        self.assertNear(tried[19]["energy_j"], 19 * 100 * 10)
        self.assertEqual([row["hosts.0.count"] for row in self.rows("runs")], sorted(tried))

    def test_each_value_carries_the_warnings_of_its_runs(self):
        judged = guest(volumes=[volume(rate=10, slo={"p99": "1s"})])
        found = self.size({**FLEET, "fidelity": "fluid", "hosts": [hosts(devices=[SSD])], "guests": [judged]},
                          "hosts.0.count=1..2")
        self.assertIn("knows no tails", found["tried"][0]["warnings"][0])

    def test_it_resumes_without_running_anything_again(self):
        first = self.size(FLEET, "hosts.0.count=1..32")
        written = {path: path.stat().st_mtime_ns for path in self.folder.glob("out/runs/*/result.json")}
        self.assertEqual(self.size(FLEET, "hosts.0.count=1..32", "--resume"), first)
        self.assertEqual({path: path.stat().st_mtime_ns for path in written}, written)

    def test_it_says_when_none_suffices(self):
        self.assertIsNone(self.size(FLEET, "hosts.0.count=1..18", code=1)["value"])

    def test_a_value_with_a_unit_and_one_that_the_scenario_refuses(self):
        scenario = {**FLEET, "guests": [guest(memory="5.25GB")]}
        self.assertEqual(self.size(scenario, "hosts.0.model.memory=1.0GB..9GB")["value"], "5.3GB")

    def test_objectives_must_hold_in_every_replication(self):
        stream = volume(rw="randread", rate=200, arrivals="poisson", max_iops=1, slo={"p99": "30ms"})
        scenario = {"duration": "5s", "hosts": [hosts(devices=[SSD])], "guests": [guest(volumes=[stream])]}
        vary = "guests.0.volumes.0.max_iops=200..455"
        alone = [self.size({**scenario, "seed": seed}, vary, "--force")["value"] for seed in (1, 2, 3)]
        self.assertGreater(max(alone), min(alone))
        self.assertEqual(self.size({**scenario, "replications": 3}, vary, "--force")["value"], max(alone))

    def test_more_is_not_taken_to_be_better(self):
        policy = self.script_policy('def place(guest): return {"host": 0 if len(hosts) in (3, 6, 7) else None,'
                                    ' "devices": []}')
        found = self.size({**FLEET, "guests": [guest()], "policy": policy}, "hosts.0.count=1..12")
        self.assertEqual((found["value"], found["more_is_better"], found["exhaustive"]), (3, False, True))

    def test_what_cannot_be_sized_is_refused(self):
        for vary, scenario, saying in (("hosts.0.count=9", FLEET, "LOW..HIGH"),
                                       ("hosts.0.cuont=1..9", FLEET, "'count'"),
                                       ("hosts.0.count=1..9", {**FLEET, "sweep": {"policy": ["spread", "first-fit"]}},
                                        "--set policy")):
            self.refuses("size", self.write("s.yaml", json.dumps(scenario)), "--vary", vary, saying=[saying])
