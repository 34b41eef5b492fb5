"""iostat, sadf and Prometheus, as a volume's I/O and as a guest's CPU."""
import json
import os
import shutil
import subprocess
import unittest

from harness import DATA, needs_data
from metered import MeteredTest

SADC = "/usr/lib/sysstat/sadc"


def iostat(times, header="Device r/s w/s rkB/s wkB/s", row="{} 10.00 30.00 80.00 480.00"):
    """The first report is far busier than the others."""
    report = "{}\navg-cpu: %user %nice %system %iowait %steal %idle\n 20.00 0.00 5.00 15.00 0.00 60.00\n\n{}\n{}\n\n"
    rows = "\n".join(row.format(name) for name in ("dm-0", "sda", "sda1"))
    return "Linux 6.1.0 (box) 03/01/24 _x86_64_ (4 CPU)\n\n" + "".join(
        report.format(time, header, rows if i else rows.replace("10.00", "999.00")) for i, time in enumerate(times))


def answer(*series):
    """Each series is its labels, and its values ten seconds apart."""
    return json.dumps({"status": "success", "data": {"resultType": "matrix", "result": [
        {"metric": labels,
         "values": [[1_700_000_000.5 + 10 * i, str(v)] for i, v in enumerate(values) if v is not None]}
        for labels, values in series]}})


class Monitoring(MeteredTest):
    def moved(self, trace, *words):
        total = self.json("trace", "stats", trace, *words)
        return total["reads"], total["writes"], total["bytes_read"], total["bytes_written"]

    def assert_near(self, got, expected, share=0.001):
        for ours, right in zip(got, expected, strict=True):
            self.assertLessEqual(abs(ours - right), share * right + (1 if right < 10 ** 4 else 4096), got)


class Iostat(Monitoring):
    TWENTY_SECONDS = (200, 600, 200 * 8192, 600 * 16384)

    def test_each_way_to_write_a_time(self):
        for times in (("02/29/24 23:59:50", "03/01/24 00:00:00", "03/01/24 00:00:10"),
                      ("01.03.2024 23:59:50", "02.03.2024 00:00:00", "02.03.2024 00:00:10"),
                      ("Time: 11:59:50 PM", "Time: 12:00:00 AM", "Time: 12:00:10 AM"),
                      ("2024-10-27T02:59:50+0200", "2024-10-27T02:00:00+0100", "2024-10-27T02:00:10+0100")):
            self.assertEqual(self.moved(self.write("log", iostat(times)), "--volume=sda"), self.TWENTY_SECONDS)

    def test_each_unit_and_layout(self):
        for header, row in (("Device: r/s w/s rsec/s wsec/s", "{}\n 10,00 30,00 160,00 960,00"),
                            ("Device r/s w/s rMB/s wMB/s rareq-sz wareq-sz", "{} 10.00 30.00 0.08 0.47 8.00 16.00"),
                            ("r/s w/s rkB/s wkB/s Device", "10.00 30.00 80.0k 480.0k {}")):
            log = self.write("log", iostat(["", "", ""], header, row))
            self.assertEqual(self.moved(log, "--volume=sda", "--interval=10s"), self.TWENTY_SECONDS)
        self.refuses("trace", "stats", log, saying=["interval"])
        self.assertEqual(self.moved(log, "--volume=sda", "--interval=10s", "--keep-first-report")[0], 9990 + 200)

    def test_a_guest_takes_the_disk_once_and_the_load_without_iowait(self):
        self.write("log", iostat(["2024-03-01T00:00:00Z", "2024-03-01T00:00:10Z", "2024-03-01T00:00:20Z"]))
        guest = {"cores": 4, "cpu": {"trace": "log"}, "volumes": [{"io": {"trace": "log"}}]}
        for fidelity in ("request", "fluid"):
            for start_date, seconds in (("none", 20), ("2024-03-01T00:00:15Z", 5)):
                run = self.run_guests(guest, fidelity=fidelity, start_date=start_date)
                self.assertNear(run["energy_j"]["cpu_compute"], seconds * 4 * 0.25, 0.001)
                self.assert_near((run["io"]["writes"], run["io"]["bytes_read"]), (30 * seconds, 81920 * seconds), 0.01)
                self.assertNotIn("only 1 of", self.said)

    def test_a_cut_capture_loses_its_last_report_and_a_bad_row_is_an_error(self):
        text = iostat(["00:00:00", "00:00:10", "00:00:20", "00:00:30"])
        self.assertEqual(self.moved(self.write("log", text[:-12]), "--volume=sda"), self.TWENTY_SECONDS)
        self.refuses("trace", "stats", self.write("log", text.replace("sda 10.00", "sda x", 1)),
                     saying=["log:18", "'x'"])

    @unittest.skipUnless(shutil.which("iostat") and os.path.exists(SADC), "sysstat is not installed")
    def test_the_installed_sysstat(self):
        def printed(*words):
            return subprocess.run(words, cwd=self.folder, capture_output=True, text=True, check=True,
                                  env={**os.environ, "LC_ALL": "C"}).stdout

        forms = [subprocess.Popen(["iostat", *words.split(), "1", "3"], stdout=subprocess.PIPE, text=True)
                 for words in ("-xt -o JSON", "-xt", "-xtm", "-xth", "-t", "-xtz -p ALL")]
        printed(SADC, "-S", "DISK", "1", "3", "sa")
        texts = [form.communicate()[0] for form in forms] + [printed("sadf", "-d", "sa", "--", "-dpu")]
        self.assertEqual(self.json("trace", "stats", self.write("log", texts[0]))["format"], "iostat")
        reports = json.loads(texts[0])["sysstat"]["hosts"][0]["statistics"][1:]
        busy = [100 - report["avg-cpu"]["idle"] - report["avg-cpu"]["iowait"] for report in reports]
        for text in texts:
            run = self.run_guests({"cpu": {"trace": self.write("log", text).name}})
            self.assertGreaterEqual(run["duration_s"], 1)
            if text == texts[0]:
                mean = 100 * run["energy_j"]["cpu_compute"] / run["duration_s"]
                self.assertTrue(min(busy) - 0.1 <= mean <= max(busy) + 0.1, (mean, busy))

    @needs_data
    def test_the_samples(self):
        for name, volume, expected in (("el6-megabytes.txt", "sda", (65, 736, 0.66 * 2 ** 20, 27.97 * 2 ** 20)),
                                       ("el6-sectors.txt", "sda", (1, 7, 16 * 512, 208 * 512)),
                                       ("el8-11.7.3.txt", "sda", (485, 181376, 33.75 * 2 ** 20, 22646.08 * 2 ** 20)),
                                       ("el5.txt", "sdb", (0, 0, 0, 0)),
                                       ("v12-no-times.txt", "sda", (554137, 1543, 789.6 * 2 ** 20, 15.64 * 2 ** 20)),
                                       ("sysstat-test.json", "sdq", (6, 0, 7.86 * 1024, 0))):
            # The samples' sums of megabytes have lost what rounds to 0.
            got = self.moved(DATA / "iostat" / name, "--volume", volume, "--interval=1s")
            self.assert_near(got[:2], expected[:2], 0)
            for ours, right in zip(got[2:], expected[2:]):
                self.assertLessEqual(abs(ours - right), 0.03 * right + 4096, name)
        self.assertEqual(self.moved(DATA / "sadf" / "sysstat-test.csv", "--volume=cciss/c0d0"), (1_004_491, 0, 0, 0))


class Sadf(Monitoring):
    def test_blocks_restarts_and_two_hosts(self):
        self.write("log", """# hostname;interval;timestamp;CPU;%user;%nice;%system;%iowait;%steal;%idle
a;10;2024-03-01 00:00:10 UTC;-1;20,00;0,00;5,00;15,00;0,00;60,00
a;10;2024-03-01 00:00:10 UTC;0;99,00;0,00;0,00;0,00;0,00;1,00
a;-1;2024-03-01 00:00:11 UTC;LINUX-RESTART\t(2 CPU)
b;20;1709251220;-1;50,00;0,00;0,00;0,00;0,00;50,00
# hostname;interval;timestamp;DEV;tps;rd_sec/s;wr_sec/s;avgrq-sz
b;20;1709251220;dev8-0;40,00;160,00;480,00;16,00
""")
        self.assertEqual(self.moved("log"), (200, 600, 200 * 8192, 600 * 8192))
        self.run_guests({"count": "all", "cpu": {"trace": "log"}, "volumes": [{"io": {"trace": "log"}}]})
        self.assertEqual({row["guest"]: round(row["completed"]) for row in self.rows("volumes")}, {"a": 0, "b": 800})
        self.assertNear(self.by_name("guests")["b"]["energy_cpu_compute_j"], 10)


class Prometheus(Monitoring):
    def test_node_exporter_in_a_file_for_each_metric(self):
        for name, values in (("reads_completed", [50, 150, 20]), ("writes_completed", [0, None, 60]),
                             ("read_bytes", [0, 409600, 81920]), ("written_bytes", [0, "NaN", 60 * 65536])):
            self.write(f"disk/{name}.json", answer(*(({"__name__": f"node_disk_{name}_total", "device": device}, values)
                                                     for device in ("sda", "dm-0"))))
        self.assertEqual(self.moved("disk", "--volume=sda"), (120, 60, 120 * 4096, 60 * 65536))
        modes = {"idle": [0, 5, 13], "iowait": [0, 1, 1], "user": [0, 4, 6]}
        self.write("cpu.json", answer(*(({"__name__": "node_cpu_seconds_total", "cpu": cpu, "mode": mode}, values)
                                        for cpu in "01" for mode, values in modes.items())))
        run = self.run_guests({"cores": 2, "cpu": {"trace": "cpu.json"}, "volumes": [{"io": {"trace": "disk"}}]})
        self.assertNear(run["energy_j"]["cpu_compute"], 12, 0.001)
        self.assertNear(run["io"]["completed"], 180, 0.01)

    def test_cadvisor_counts_cores_and_no_parents(self):
        def series(container, values):
            return {"__name__": "container_cpu_usage_seconds_total", "pod": "p", "container": container,
                    "image": "x" * 600_000}, values
        self.write("cpu.json", answer(series("", [0, 99, 200]), series("POD", [0, 1, 2]), series("app", [0, 15, 20]),
                                      series("late", [None, 3, 4])))
        self.run_guests({"count": "all", "cores": 2, "cpu": {"trace": "cpu.json"}})
        self.assertEqual({row["guest"]: round(row["energy_cpu_compute_j"], 6) for row in self.rows("guests")},
                         {"p/app": 20, "p/late": 1})

    def test_rates_without_a_name_are_not_guessed(self):
        self.write("rate.json", answer(({"instance": "a"}, [1.5, 0.5])))
        self.refuses("trace", "stats", "rate.json", saying=["rate()"])
        self.assertIn("unit: cores", self.refusal({"cpu": {"trace": "rate.json"}}))
        self.assertNear(self.core_seconds({"trace": "rate.json", "unit": "cores"}, cores=2), 20)

    @needs_data
    def test_the_sample(self):
        disks = str(DATA / "prometheus" / "container_fs_*")
        self.assertEqual(len(self.json("trace", "stats", disks)["per_volume"]), 21)  # In 23 series.
        self.assert_near(self.moved(disks), (527, 79, 12_115_968, 2_813_952), 0.02)
        cpu = {"trace": str(DATA / "prometheus" / "container_cpu_usage_seconds_total.json")}
        run = self.run_guests({"count": "all", "cores": 2, "cpu": cpu, "volumes": [{"io": {"trace": disks}}]})
        self.assertNear(run["energy_j"]["cpu_compute"], 195.720, 1e-4)
        self.assertNear(run["io"]["completed"], 606, 0.01)
