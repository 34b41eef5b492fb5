"""iowatt bench and iowatt calibrate."""
import csv
import json
import shutil
import subprocess
import unittest

from harness import SOURCE, ProgramTest

SSD = ("--device", "samsung-840-pro")


class Bench(ProgramTest):
    def bench(self, *words):
        return self.json("bench", *SSD, *words)

    def test_a_run_without_a_time_ends_after_size_bytes(self):
        self.assertEqual(self.bench("--rw", "randwrite", "--bs", "8k", "--size", "2m")["io"]["bytes_written"], 2 << 20)
        run = self.bench("--rw=read", "--size=1m", "--io_size=3m", "--numjobs=2", "--loops=2")
        self.assertEqual([job["io"]["bytes_read"] for job in run["jobs"]], [3 << 20] * 2)  # As in fio.

    @unittest.skipUnless(shutil.which("fio"), "fio is not installed")
    def test_a_job_ends_where_fio_ends_it(self):
        for words in ("--size=1m --number_ios=1000", "--size=1m --number_ios=10 --loops=3", "--size=0x100000",
                      "--nrfiles=4 --filesize=1m", "--size=4m --io_size=50%", "--size=1m --kb_base=1024 --sync=none"):
            with self.subTest(words):
                done = subprocess.run(["fio", "--name=j", "--ioengine=null", "--output-format=json", *words.split()],
                                      cwd=self.folder, capture_output=True, check=True)
                self.assertEqual(self.bench(*words.split())["io"]["bytes_read"],
                                 json.loads(done.stdout)["jobs"][0]["read"]["io_bytes"])

    def test_other_spellings(self):
        self.assertEqual(self.bench("--size=1m", "--io_size=300%")["io"]["bytes_read"], 3 << 20)
        words = ("--rw=write", "--size=64k")
        self.assertEqual(self.bench(*words, "--sync=dsync"), self.bench(*words, "--fsync=1"))
        self.assertIn("means 0.7%", self.iowatt("bench", *SSD, "--rw=rw", "--size=64k", "--rwmixread=0.7").stderr)

    def test_time_and_pace(self):
        run = self.bench("--rw=randread", "--rate_iops=1000", "--runtime=2", "--ramp_time=1")
        self.assertNear(run["duration_s"], 2, 0.001)
        self.assertNear(run["io"]["completed"], 2000, 0.002)
        self.assertNear(self.bench("--rate=4m", "--runtime=1")["io"]["iops"], 1024, 0.002)
        run = self.bench("--rw=randread", "--thinktime=1000", "--iodepth=8", "--runtime=1")
        self.assertNear(1e6 / run["io"]["iops"], 1000 + run["io"]["latency_us"]["mean"], 0.005)

    def test_a_synchronous_engine_has_depth_one(self):
        words = ("--rw=randread", "--size=4m")
        self.assertEqual(self.bench(*words, "--ioengine=psync", "--iodepth=32"), self.bench(*words))

    def test_a_job_file_with_delays_a_stonewall_and_a_series(self):
        jobs = self.write("jobs.fio", "\ufeff; two phases\r\n[global]\r\ndirect=1\r\nrate_iops=100\r\nruntime=2\r\n"
                          "[a,b]\r\nreadwrite=randread # alias\r\n[late]\r\nrw=write\r\nstartdelay=1\r\n"
                          "[after]\r\nstonewall\r\n")
        done = self.iowatt("bench", *SSD, jobs, "--series", "series.csv")
        self.assertEqual(done.stderr.count("'direct'"), 1)
        with open(self.folder / "series.csv", newline="") as series:
            rows = list(csv.DictReader(series))
        for name, expected in ("a,b", [1, 1, 0, 0, 0]), ("late", [0, 1, 1, 0, 0]), ("after", [0, 0, 0, 1, 1]):
            self.assertEqual([round(float(row["iops"]) / 100) for row in rows if row["job"] == name][:5], expected)

    def test_flushes_cost_an_hdd_its_cache(self):
        words = ("bench", "--device", "seagate-st1000dm003", "--rw=write", "--size=1m")
        self.assertGreater(self.json(*words, "--fsync=1")["duration_s"], 0.95 * 256 * 60 / 7200)
        self.assertLess(self.json(*words)["duration_s"], 0.1)

    def test_steady_state(self):
        run = self.bench("--rw=randwrite", "--iodepth=32", "--runtime=2", "--state=steady", "--set=cleaning=fifo",
                         "--set=over_provisioning=15%")
        self.assertNear(run["io"]["write_amplification"], 4.02, 0.05)
        self.assertEqual(run["device"]["state"], "steady")

    def test_refusals(self):
        self.refuses("bench", *SSD, "--iodepht=4", saying=["iodepth"])
        self.refuses("bench", *SSD, self.write("a.fio", "[a]\nbs=4k\nrwmixred=4\n"), saying=["a.fio:3", "rwmixread"])
        self.refuses("bench", *SSD, self.write("b.fio", "[a]\nverify=md5\n"), saying=["b.fio:2", "not simulated"])
        self.refuses("bench", *SSD, self.write("c.fio", "bs=4k\n"), saying=["c.fio:1", "section"])
        self.refuses("bench", *SSD, "--size=200g", "--numjobs=2", saying=["the drive has"])
        self.refuses("bench", *SSD, "--rate=1m", "--rate_iops=10", saying=["not both"])
        self.refuses("bench", *SSD, "--name=a", "--rw=read", "--name=b", "--rw=write", saying=["job file"])
        self.refuses("bench", *SSD, "--kb_base=1000", saying=["not simulated"])
        self.refuses("bench", *SSD, "--state=old", saying=["--state", "steady"])


def fio_json(options, iops, old=False):
    latency = {"mean": 1e9 * int(options["iodepth"]) / iops / (1000 if old else 1)}
    side = "write" if "write" in options["rw"] else "read"
    job = {"jobname": "j", "groupid": 0, side: {"iops": iops, "bw": iops * 4, "lat" if old else "lat_ns": latency}}
    return json.dumps({"jobs": [job]} if old else {"global options": {"direct": "1"},
                                                   "jobs": [{**job, "job options": options}]}, indent=1)


class Calibrate(ProgramTest):
    HIDDEN = ("--device", "samsung-870-evo", "--set=read_command=14us", "--set=read_overhead=60us",
              "--set=write_command=25us", "--set=write_overhead=30us")

    def iops(self, device, options):
        words = [f"--{key}={value}" for key, value in options.items()]
        return self.json("bench", *device, *words, "--runtime=0.5")["io"]["iops"]

    def test_it_recovers_a_drive_from_its_own_results(self):
        for old in False, True:
            for rw in "randread", "randwrite":
                for depth in 1, 4, 32:
                    options = {"rw": rw, "bs": "4k", "iodepth": str(depth)}
                    self.write(f"results/{rw}-{depth}.json",
                               "fio: a note\n" + fio_json(options, self.iops(self.HIDDEN, options), old))
            report = self.json("calibrate", "results", "--base", "samsung-850-evo", "-o", "mine.yaml", "--folds=0")
            self.assertLess(report["fitted"]["iops_error"]["p90"], 0.05)
            self.assertNotIn("erase_time", report["parameters"])
            for options in {"rw": "randread", "iodepth": 2}, {"rw": "randwrite", "iodepth": 16}:
                self.assertNear(self.iops(("--device", "mine.yaml"), options), self.iops(self.HIDDEN, options), 0.05)

    def test_one_wild_result_neither_steers_nor_stalls_the_fit(self):
        table = self.write("t.csv", "rw,bs_kib,iodepth,iops\nrandwrite,4,1,20000\nrandwrite,4,2,0.01\n"
                           "randwrite,8,1,17000\nrandwrite,4,32,80000\n")
        report = self.json("calibrate", table, "--base", "samsung-840-pro", "-o", "mine.yaml", "--folds=0")
        self.assertLess(report["fitted"]["iops_error"]["median"], 0.05)

    def test_a_table_as_a_spreadsheet_saves_it(self):
        table = self.write("t.csv", "Device;rwmixwrite;bs_kib;IOPS\nhdd;0;4;200\nssd;0;4;5000,5\nssd;0;8;4700\n"
                           "ssd;0;16;4200\n")
        report = self.json("calibrate", table, "--base", "samsung-840-pro", "-o", "mine.yaml")
        self.assertEqual([row["measured_iops"] for row in report["fitted"]["results"]], [5000.5, 4700, 4200])
        self.assertLess(report["cross_validated"]["iops_error"]["median"], 0.1)

    def test_refusals_leave_no_file(self):
        whole = fio_json({"rw": "randread", "iodepth": "1"}, 9000)
        for text, cause in ((whole[:-20], "cut short"), (whole.replace("9000", '"many"'), "'iops'"),
                            ('{"a": 1}', "no 'jobs'"), ("bs_kib,rw,iops\n4,read,-5\n", "in.txt:2")):
            self.refuses("calibrate", self.write("in.txt", text), "--base", "samsung-840-pro", "-o", "out.yaml",
                         saying=[cause])
        self.assertFalse((self.folder / "out.yaml").exists())

    @unittest.skipUnless(shutil.which("fio"), "fio is not installed")
    def test_the_shipped_job_file_runs_in_fio_and_in_bench(self):
        text = (SOURCE / "examples/measure_drive.fio").read_text()
        text = text.replace("size=4g", "size=8m").replace("runtime=10", "runtime=20ms")
        names = [job["name"] for job in self.json("bench", *SSD, self.write("m.fio", text))["jobs"]]
        # Not every file system that tests run on has direct or asynchronous I/O.
        self.write("m.fio", text.replace("direct=1", "direct=0").replace("libaio", "psync"))
        subprocess.run(["fio", "--output-format=json", "--output=r.json", "m.fio"], cwd=self.folder, check=True,
                       capture_output=True)
        measured = json.loads((self.folder / "r.json").read_text()[(self.folder / "r.json").read_text().index("{"):])
        self.assertEqual([job["jobname"] for job in measured["jobs"]], names)
        measured["jobs"] = [measured["jobs"][i] for i in (0, 6, 13)]
        self.write("r.json", json.dumps(measured))
        report = self.json("calibrate", "r.json", "--base", "samsung-960-pro", "-o", "mine.yaml", "--folds=0")
        for job, row in zip(measured["jobs"], report["fitted"]["results"], strict=True):
            self.assertNear(row["measured_iops"], job["read"]["iops"] + job["write"]["iops"])
