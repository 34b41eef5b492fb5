"""iowatt explain."""
from simulation import HDD, SimulationTest, guest, hosts, volume


def crowded(name="shop", neighbour="backup", **keys):
    return {"duration": "60s", "window": "5s", "hosts": [hosts(devices=[HDD, HDD])],
            "guests": [guest(name, volumes=[volume(rw="randread", rate=20, slo={"p99": "80ms"})]),
                       guest(neighbour, start="20s", lifetime="19s", volumes=[volume(rw="randread", iodepth=32)])],
            **keys}


class Explain(SimulationTest):
    def test_it_tells_where_when_why_and_behind_whom(self):
        self.study(crowded())
        told = self.iowatt("explain", "out", "shop").stdout
        for line in ("0 s  Was placed on h, with its storage on h/0: the first host with room.",
                     "20 s  Until 40 s, shop/v0 missed its p99 of 80 ms, with ",
                     "Cause: queue (requests waited for the drive), mostly behind backup/v0.",
                     "shop/v0 missed its objectives for 20 s of 60 s (33.3%)."):
            self.assertIn(line, told)
        self.assertEqual(self.iowatt("explain", "out", "shop/v0").stdout, told)
        (row,) = self.rows("violations")
        self.assertEqual([{**each, "run": row["run"]} for each in self.json("explain", "out", "shop")["violations"]],
                         [row])

    def test_it_takes_the_worst_run_unless_told(self):
        self.study(crowded(sweep={"policy": ["spread", "first-fit"]}))
        self.assertEqual(self.json("explain", "out", "shop")["run"], "policy=first-fit")
        self.assertIn("shop/v0 kept its objectives",
                      self.iowatt("explain", "out", "shop", "--run", "policy=spread").stdout)
        self.refuses("explain", "out", "shop", "--run", "spread", saying=["did you mean 'policy=spread'"])

    def test_a_long_life_takes_a_few_lines(self):
        self.study(crowded(duration="20min", failures=[{"host": "h", "mtbf": "30s", "repair": "5s"}]))
        self.assertGreater(len(self.json("explain", "out", "shop")["events"]), 60)
        told = self.iowatt("explain", "out", "shop").stdout
        self.assertLess(len(told.splitlines()), 32)
        self.assertRegex(told, r"(?s)\.\.\. \d+ more events.*violations.csv has \d+ more")

    def test_names_stay_text(self):
        name, neighbour = '=a,"b" {0}', "@c;\x1b[2Jd\ne"
        self.study(crowded(name, neighbour))
        self.assertEqual(self.json("explain", "out", name)["violations"][0]["neighbour"], neighbour + "/v0")
        self.assertIn("behind @c;\\x1b[2Jd\\x0ae/v0.", self.iowatt("explain", "out", name).stdout)

    def test_bad_input(self):
        self.study(crowded())
        self.refuses("explain", "out", "shpo", saying=["the nearest names are 'shop'"])
        self.refuses("explain", "nowhere", "shop", saying=["nowhere/summary.json"])
        table = self.folder / "out" / "violations.csv"
        table.write_text(table.read_text().replace(",20,", ",soon,"))
        self.refuses("explain", "out", "shop", saying=["violations.csv:2", "'soon'", "start_s"])
        (self.folder / "out" / "events.csv").unlink()
        self.refuses("explain", "out", "shop", saying=["run the study again"])
