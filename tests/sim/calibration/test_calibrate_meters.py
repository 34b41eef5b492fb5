"""iowatt calibrate on watts and on offered loads. A hidden drive or host gives the figures that the fit must find."""
import math

from harness import ProgramTest


class MeteredDrive(ProgramTest):
    def metered_row(self, device, rw, kib, depth, state=""):
        run = self.json("bench", "--device", device, *([f"--set=power_state={state}"] if state else []), f"--rw={rw}",
                        f"--bs={kib}k", f"--iodepth={depth}", "--size=10g", "--time_based", "--ramp_time=1s",
                        "--runtime=" + ("4s" if "hdd" in device else "200ms"))
        return f"{rw},{kib},{depth},10g,{state},{run['io']['iops']},{run['energy_j']['total'] / run['duration_s']}\n"

    def fit(self, base, idle, rows, tests):
        header = "rw,bs_kib,iodepth,size,power_state,iops,watts\n"
        self.write("t.csv", f"{header}idle,,,,,,{idle}\n" + "".join(rows))
        self.write("test.csv", header + "".join(tests))
        return self.json("calibrate", "t.csv", "--test=test.csv", "--base", base, "-o", "mine.yaml", "--folds=0")

    def test_it_finds_an_ssds_prices_and_cap(self):
        hidden = ("{base: samsung-840-pro, idle_power: 1W, activity_power: 0.6W, read_energy: 5uJ, "
                  "program_energy: 40uJ, power_caps: [25W, 3W]}")
        jobs = [(rw, kib, depth) for rw in ("randread", "randwrite") for kib, depth in ((4, 1), (4, 32), (128, 4))]
        jobs.append(("write", 128, 4, 1))
        report = self.fit("samsung-840-pro", 1, [self.metered_row(hidden, *job) for job in jobs],
                          [self.metered_row(hidden, *job) for job in (("randrw", 16, 2), ("randwrite", 32, 8, 1))])
        self.assertLess(report["test"]["watts_error"]["worst"], 0.04)
        self.assertLess(report["test"]["iops_error"]["p90"], 0.1)
        self.assertNear(float(report["parameters"]["idle_power"].rstrip("W")), 1, 0.02)

    def test_it_finds_an_hdds_powers(self):
        hidden = "{kind: hdd, idle_power: 4W, seek_power: 11W, write_seek_power: 6W, read_power: 7W, write_power: 9W}"
        rows = [self.metered_row(hidden, rw, kib, 1)
                for rw, kib in (("randread", 4), ("randwrite", 4), ("read", 1024), ("write", 1024), ("randread", 1024))]
        self.assertLess(self.fit("{kind: hdd}", 4, rows[:4], rows[4:])["test"]["watts_error"]["worst"], 0.05)

    def test_it_finds_the_tails_under_an_offered_load(self):
        def row(rate):
            io = self.json("bench", "--device=kioxia-cm7-r", "--state=steady", "--rw=randrw", "--rwmixread=20",
                           f"--rate_iops={rate * 0.2},{rate * 0.8}", "--rate_process=poisson", "--iodepth=448",
                           "--time_based", "--runtime=1")["jobs"][0]["io"]
            latencies = [io[side]["latency_us"][key] for side in ("read", "write") for key in ("mean", "p99")]
            return f"4,100%,20,448,{rate}," + ",".join(map(str, latencies)) + "\n"
        header = "bs_kib,size,rwmixread,iodepth,offered_iops,read_mean_us,read_p99_us,write_mean_us,write_p99_us\n"
        report = self.json("calibrate", self.write("t.csv", header + row(40_000) + row(140_000) + row(240_000)),
                           "--test", self.write("test.csv", header + row(60_000) + row(190_000)),
                           "--base=samsung-pm1735", "-o", "mine.yaml", "--folds=0")
        self.assertLess(report["test"]["read_p99_error"]["worst"], 0.15)
        self.assertEqual(report["test"]["write_p99_error"]["within_factor_2"], 1)

    def test_it_names_what_it_does_not_use(self):
        table = self.write("t.csv", "device,rw,bs_kib,size,iops,wats\nssd,randread,4,1g,9000,2\nhdd,read,4,1g,100,2\n"
                           "hdd,read,8,1g,100,2\nssd,randread,8,1g,,2\n")
        said = self.iowatt("calibrate", table, "--base=samsung-840-pro", "-o", "mine.yaml", "--folds=0").stderr
        for part in "column 'wats'", "lines 3-4 are not used: the device is not 'ssd'", "line 5 is not used":
            self.assertIn(part, said)

    def test_no_channel_gets_more_dies_than_it_can_select(self):
        table = self.write("t.csv", "rw,bs_kib,iodepth,size,iops\nrandread,4,1,9g,9000\nrandread,4,512,9g,2500000\n")
        done = self.iowatt("calibrate", table, "--base=samsung-840-pro", "-o", "mine.yaml", "--folds=0")
        self.assertIn("dies_per_channel: 16\n", (self.folder / "mine.yaml").read_text())
        self.assertIn("dies_per_channel ended at 16", done.stderr)

    def test_refusals(self):
        for row, cause in (("read,4,100,,-1", "watts"), ("read,4,100,50,", "more than offered_iops"),
                           ("read,4,100,,0", "blank")):
            table = self.write("t.csv", f"rw,bs_kib,iops,offered_iops,watts\n{row}\n")
            self.refuses("calibrate", table, "--base=samsung-840-pro", "-o", "mine.yaml", saying=["t.csv:2", cause])
        table = self.write("t.csv", "rw,bs_kib,iodepth,iops,read_mean_us\nrandread,4,32,12000,83\n")
        self.refuses("calibrate", table, "--base=samsung-840-pro", "-o", "mine.yaml", saying=["0.996 requests"])


class MeteredHost(ProgramTest):
    def fit(self, readings, base="generic-16-core"):
        table = self.write("t.csv", "load,watts\n" + "".join(f"{load},{watts}\n" for load, watts in readings))
        return self.json("calibrate", table, "--base", base, "-o", "mine.yaml")

    def test_a_run_draws_what_was_metered(self):
        report = self.fit([(i / 20, 80 + 200 * (i / 20) ** 2) for i in range(21)])
        self.assertEqual(report["unseen_loads"], [])
        scenario = self.write("s.yaml", "{duration: 100s, policy: first-fit, hosts: [{model: mine.yaml}], "
                              "guests: [{cores: 16, memory: 1GiB, cpu: 30%}]}")
        self.assertNear(self.json("run", scenario, "-o", "out")["runs"][0]["energy_j"]["total"], 100 * 98, 0.01)

    def test_noisy_readings_of_some_loads_go_on_in_a_line_and_say_so(self):
        loads = [0.2 + 0.2 * i / 200 for i in range(201)]
        report = self.fit([(load, 100 + 200 * load + 5 * math.sin(37 * i)) for i, load in enumerate(loads)])
        self.assertEqual(report["unseen_loads"], [{"from": 0, "to": 0.2}, {"from": 0.4, "to": 1}])
        self.assertNear(report["power_w"][0], 100, 0.03)
        self.assertNear(report["power_w"][10], 300, 0.03)

    def test_high_loads_alone_do_not_make_idling_free(self):
        self.assertNear(self.fit([(0.8, 420), (0.9, 520), (1, 620)])["power_w"][0], 420 * 70 / 210, 1e-3)

    def test_one_load_scales_the_base(self):
        self.assertNear(self.fit([("50%", 320)])["power_w"][10], 500)

    def test_refusals(self):
        table = self.write("t.csv", "load,watts\n0.5,100\n40,200\n")
        self.refuses("calibrate", table, "--base=dell-r740", "-o", "mine.yaml", saying=["t.csv:3", "from 0 to 1"])
        self.refuses("calibrate", table, "--base=dell-r741", "-o", "mine.yaml", saying=["host preset", "dell-r740"])
        table = self.write("t.csv", "Load (%),watts\n0,70\n40,65535\n50,170\n")
        self.refuses("calibrate", table, "--base=dell-r740", "-o", "mine.yaml", saying=["t.csv:3", "glitch"])
        self.assertFalse((self.folder / "mine.yaml").exists())
