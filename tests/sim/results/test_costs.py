"""What hardware costs to own, and the names that policies go by."""
from simulation import SSD, SimulationTest, guest, hosts

DRIVE = {"base": SSD, "count": 2, "purchase": 100, "embodied_carbon": "50 kg", "service_life": "500d"}
OWNED = {"duration": "1d", "step": "1d", "window": "1d", "guests": [guest()], "facility": {"price": 0.25},
         "hosts": [hosts(3, devices=[DRIVE], purchase=9000, embodied_carbon="1.3t", service_life="1000d")]}


class Costs(SimulationTest):
    def test_all_the_hardware_is_written_off_whether_or_not_it_is_on(self):
        facility = self.simulate(OWNED)["facility"]
        self.assertNear(facility["purchase_cost"], 3 * 9 + 6 * 0.2)
        self.assertNear(facility["embodied_carbon_g"], 3 * 1300 + 6 * 100)

    def test_a_year_is_shown_in_the_terminal_and_in_the_report(self):
        printed = self.iowatt("run", self.scenario(OWNED), "-o", "out").stdout
        for text in (printed, (self.folder / "out" / "report.html").read_text()):
            for part in (f"{28.2 * 365.25:.0f}", "1.644 t", "extrapolated"):
                self.assertIn(part, text)

    def test_no_price_is_invented(self):
        plain = {**OWNED, "hosts": [hosts()], "facility": {}}
        self.assertNotIn("a year", self.iowatt("run", self.scenario(plain), "-o", "out").stdout)
        self.assertNotIn("facility_purchase_cost", self.rows("runs")[0])
        self.study({**plain, "sweep": {"case": [{"name": "plain"}, {"name": "owned", "hosts": OWNED["hosts"]}]}})
        plain_row, owned_row = self.rows("runs")
        self.assertEqual((plain_row["facility_purchase_cost"], plain_row["work_done_share"]), ("", 1))
        self.assertNear(owned_row["facility_purchase_cost"], 28.2)

    def test_a_cost_needs_its_unit_and_a_service_life(self):
        for keys, saying in (({"purchase": 1}, "service_life"),
                             ({"embodied_carbon": 9, "service_life": "5y"}, "1300kg")):
            for host in (hosts(**keys), hosts(devices=[{"base": SSD, **keys}])):
                self.refuses("validate", self.scenario({**OWNED, "hosts": [host]}), saying=[saying])


class Labels(SimulationTest):
    def test_a_label_stands_for_its_policy(self):
        policies = ["spread", {"name": "first-fit", "interval": "5s", "label": "ours"}]
        scenario = {"duration": "10s", "hosts": [hosts(2)], "guests": [guest(count=2)], "baseline": "ours",
                    "sweep": {"policy": policies}}
        summary = self.study(scenario)
        self.assertEqual([(group["name"], group["baseline"], group["mean"]["energy_j"]["total"])
                          for group in summary["groups"]],
                         [("policy=spread", "policy=ours", 2000), ("policy=ours", "policy=ours", 1000)])
        self.assertEqual(self.study(scenario, "--set=policy=ours")["runs"], summary["runs"][1:])
        policies.append({"name": "best-fit", "label": "ours"})
        self.refuses("validate", self.scenario(scenario), saying=["'ours' is swept twice"])
