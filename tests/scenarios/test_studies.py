"""Workloads in whole runs, and the studies of Ouarnoughi et al., Ravandi and Papapanagiotou, and Mytilinis et al."""
import csv
import json

from harness import DATA, SOURCE, ProgramTest, needs_data

HOST = {"cores": 8, "mips": 1000, "memory": "64GiB", "idle_power": "100W", "max_power": "180W"}
PROFILES = ("web", "email", "fileserver", "video", "freqmine", "compile")


class StudyTest(ProgramTest):
    def runs(self, scenario, *flags):
        path = self.write("s.yaml", json.dumps(scenario)) if isinstance(scenario, dict) else scenario
        self.iowatt("run", path, "-o", "out", "--force", *flags)
        return json.loads((self.folder / "out" / "summary.json").read_text())["runs"]

    def one_host(self, guest, drive="samsung-870-evo", host=None, **keys):
        return {"hosts": [{"model": HOST | (host or {}), "devices": [drive]}], "guests": [guest], **keys}


class Workloads(StudyTest):
    def test_fluid_is_within_5_percent_of_request(self):
        for drive, rate in (("seagate-st1000dm003", 20), ({"base": "samsung-840-pro", "state": "steady"}, 50)):
            volume = {"count": 2, "size": "40GiB", "io": {"rate": rate, "arrivals": "poisson"}}
            runs = self.runs(self.one_host({"volumes": [volume]}, drive, duration="10min", sweep={
                "guests.0.volumes.0.io.profile": PROFILES, "fidelity": ["request", "fluid"]}))
            for exact, fluid in zip(runs[::2], runs[1::2]):
                with self.subTest(fluid["name"]):
                    self.assertNear(*(run["energy_j"]["storage_idle"] + run["energy_j"]["storage_active"]
                                      for run in (fluid, exact)), 0.05)
                    self.assertNear(*(run["io"]["bytes_read"] + run["io"]["bytes_written"] for run in (fluid, exact)),
                                    0.05)

    def test_a_fitted_load_is_added_or_attributed(self):
        # 100 us a request at 2,000 a second is 0.2 cores, and a core of this host takes 10 W.
        self.write("m.csv", "iops,cpu_load\n" + "".join(f"{rate},{rate / 1e4}\n" for rate in range(500, 5000, 500)))
        self.iowatt("fit", "m.csv", "--target", "cpu_load", "--model", "ols", "-o", "cpu.json")
        self.write("cpu.txt", "50\n")
        guest = {"cpu": {"trace": "cpu.txt"}, "volumes": [{"io": {"rw": "randread", "rate": 2000}}]}
        added, attributed = (run["energy_j"] for run in self.runs(self.one_host(
            guest, host={"io_cpu": "cpu.json"}, duration="30s", warm_up="10s", step="1s",
            sweep={"guests.0.cpu.includes_io": [False, True]})))
        for energy, compute_cores in ((added, 0.5), (attributed, 0.3)):
            self.assertNear(energy["cpu_io"], 0.2 * 10 * 20, 0.001)
            self.assertNear(energy["cpu_compute"], compute_cores * 10 * 20, 0.001)

    def test_a_case_changes_several_keys_together(self):
        scenario = self.one_host({}, duration="10s", sweep={"case": [
            {"name": "small", "guests.0.cores": 1, "guests.0.cpu": "50%"},
            {"name": "large", "guests.0.cores": 4, "guests.0.cpu": "25%"}]})
        self.assertEqual([(run["parameters"], round(run["energy_j"]["cpu_compute"])) for run in self.runs(scenario)],
                         [({"case": "small"}, 50), ({"case": "large"}, 100)])
        self.assertEqual([run["name"] for run in self.runs(scenario, "--set", "case=large")], ["case=large"])
        self.refuses("validate", "s.yaml", "--set", "case=huge", saying=["no case"])

    @needs_data
    def test_bitbrains_drives_cpu_and_io_at_either_fidelity(self):
        path = DATA / "bitbrains" / "61.csv"
        rows = [[float(x) for x in line.split(";")] for line in path.read_text().splitlines()[1:14]]
        spans = [(row, later[0] - row[0]) for row, later in zip(rows, rows[1:])]
        guest = {"cpu": {"trace": str(path)}, "volumes": [{"io": {"trace": str(path), "request_size": "4KiB"}}]}
        for run in self.runs(self.one_host(guest, duration=f"{rows[-1][0] - rows[0][0]}s",
                                           sweep={"fidelity": ["request", "fluid"]})):
            self.assertAlmostEqual(run["io"]["bytes_read"] + run["io"]["bytes_written"],
                                   sum(1024 * (row[7] + row[8]) * span for row, span in spans), delta=4096)
            self.assertNear(run["energy_j"]["cpu_compute"], sum(10 * row[4] / 100 * span for row, span in spans), 1e-6)

    @needs_data
    def test_every_cpu_series_drives_a_guest(self):
        day = sorted((DATA / "planetlab" / "20110303").iterdir())
        host = {"cores": 2000, "memory": "8TiB", "max_power": "20100W"}
        guest = {"count": "all", "cpu": {"trace": str(day[0].parent)}}
        run, = self.runs(self.one_host(guest, host=host, step="300s"))
        percent = sum(float(value) for path in day for value in path.read_text().split())
        self.assertNear(run["energy_j"]["cpu_compute"], 10 * percent / 100 * 300, 1e-6)
        guest = {"count": "all", "cpu": {"trace": str(DATA / "bitbrains")},
                 "volumes": [{"io": {"trace": str(DATA / "bitbrains")}}]}
        run, = self.runs(self.one_host(guest, step="1h", fidelity="fluid"))
        self.assertEqual(run["placement"]["placed"], len(list((DATA / "bitbrains").iterdir())))


@needs_data
class VideoTranscoding(StudyTest):
    def test_the_hosts_draw_what_their_cpu_trace_says(self):
        folder = DATA / "video-transcoding" / "2-vms-per-host"
        # A VM has one core, so it cannot take the fraction by which the trace passes 2 of 8.
        loads = [min(float(line) / 100, 0.25) for line in (folder / "host-cpu.txt").read_text().split()]
        hosts = 145 * 300 * sum(63 + 27 * load for load in loads)
        core, host, without, _ = (run["energy_j"] for run in self.runs(
            SOURCE / "scenarios" / "video-transcoding.yaml", "--set", "case=2-ssd"))
        self.assertNear(without["total"], hosts, 1e-6)
        self.assertNear(core["total"] - core["storage_idle"] - core["storage_active"], hosts, 0.001)
        self.assertNear(host["cpu_io"], 8 * core["cpu_io"], 0.001)


class Bsds(StudyTest):
    def scenario(self, slo, **policy):
        """Two drives, each of which gives about 150 reads a second to whoever is probing."""
        volume = {"size": "500GB", "slo": slo, "probe": {"every": "1ms", "io": {"rw": "randread", "number_ios": 300}}}
        return {"duration": "40min", "warm_up": "22min", "step": "10s",
                "hosts": [{"count": 2, "model": HOST, "devices": ["nearline-20tb"]}],
                "guests": [{"count": 240, "cores": 0.1, "start": "1s", "every": "10s", "lifetime": "40s",
                            "volumes": [volume]}],
                "sweep": {"policy": ["spread", {"name": "bsds", "training": "20min", "interval": "5s"} | policy]}}

    def test_it_learns_that_a_drive_keeps_one_volume_and_not_two(self):
        alone = self.json("bench", "--device", "nearline-20tb", "--rw", "randread", "--size", "500g", "--runtime", "60")
        for classifier in ("tree", "bayes"):
            slo = {"available_read_iops": 0.8 * alone["io"]["iops"]}
            spread, bsds = self.runs(self.scenario(slo, classifier=classifier, assessment="efficiency-first"))
            self.assertGreater(spread["slo"]["violation_time_share"], 0.9)
            self.assertLess(bsds["slo"]["violation_time_share"], 0.05)
            # Of the 120 that come after training, two in each four or five find a drive free.
            self.assertTrue(58 <= bsds["placement"]["rejected"] <= 74, bsds["placement"])

    def test_read_priority_accepts_what_will_miss_its_write_objective(self):
        slo = {"available_read_iops": 1, "available_write_iops": 100}
        for read_priority, rejected in ((True, 0), (False, 120)):
            bsds = self.runs(self.scenario(slo, read_priority=read_priority))[1]
            self.assertEqual(bsds["placement"]["rejected"], rejected)


class BackEnds(StudyTest):
    def grid(self, *flags):
        text = self.iowatt("profile", "backends", "--device", "samsung-pm1735", "--vms", "1,16", "--clients", "4",
                           "--skews", "90", "--sizes", "256MiB", *flags).stdout
        return {(row["operation"], row["locality"], int(row["skew"]), int(row["vms"])): float(row["throughput"])
                for row in csv.DictReader(text.splitlines())}

    def test_links_bound_what_fast_drives_give(self):
        mirrored, pooled = self.grid(), self.grid("--storage", "object")
        self.assertEqual(len(mirrored), 16)
        self.assertNear(mirrored["write", "local", 0, 1], 125, 0.05)
        self.assertNear(mirrored["write", "local", 0, 16], 125 / 2, 0.05)
        self.assertNear(mirrored["read", "remote", 0, 1], 125, 0.05)
        self.assertGreater(mirrored["read", "local", 0, 1], 1000)
        self.assertNear(pooled["read", "local", 0, 1], 375, 0.05)
        # 230 draws among 26 hot MiB and 26 among 230 cold ones touch about 50, and the page cache has the rest.
        self.assertNear(pooled["read", "local", 90, 1], 375 * 256 / 50, 0.2)
