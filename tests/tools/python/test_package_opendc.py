"""iowatt.from_opendc."""
import datetime
import json
import subprocess
import sys
import warnings

import pyarrow
import pyarrow.parquet
from harness import DATA, SOURCE, needs_data
from package import PackageTest

import iowatt

sys.path.insert(0, str(SOURCE / "tools" / "validation"))
import validate_opendc  # noqa: E402

HOUR = 3_600_000
START = datetime.datetime(2022, 1, 1, 0, 30)
OLD = {"name": "H", "cpu": {"coreCount": 2, "coreSpeed": 1000}, "memory": {"memorySize": 4096},
       "cpuPowerModel": {"modelType": "square", "power": 999, "idlePower": 100, "maxPower": 500}}
NEW = {"name": "H", "cpu": {"coreCount": 2, "coreSpeed": "1 GHz"}, "memory": {"size": "4 GiB"},
       "cpuPowerModel": {"type": "square", "power": "9 Watts", "idlePower": "100 Watts", "maxPower": "500 Watts"}}


class OpenDc(PackageTest):
    def parquet(self, name, **columns):
        pyarrow.parquet.write_table(pyarrow.table(columns), self.write(name, ""))
        return name

    def setUp(self):
        """Task b comes half an hour after a, and needs the same two cores. Their fragments are interleaved."""
        super().setUp()
        self.parquet("w/tasks.parquet", id=["b", "a"], submission_time=[START + datetime.timedelta(minutes=30), START],
                     duration=[2 * HOUR, 2 * HOUR], cpu_count=[2, 2], cpu_capacity=[2e3, 2e3], mem_capacity=[9, 9])
        self.parquet("w/fragments.parquet", id=["a", "b", "a", "b"], duration=[HOUR] * 4,
                     cpu_usage=[2000.0, 0.0, 1000.0, 500.0])

    def convert(self, host, **more):
        topology = self.write("t.json", json.dumps({"clusters": [{"name": "C", "hosts": [host]}]}))
        return iowatt.from_opendc(workload="w", topology=topology, out="out", **more)

    def test_a_task_waits_and_then_follows_its_fragments_in_both_dialects(self):
        hours = [datetime.datetime(2022, 1, 1, hour) for hour in range(5)]
        carbon = self.parquet("c.parquet", timestamp=hours, carbon_intensity=[100.0, 0, 0, 0, 1000])
        for host in OLD, NEW:
            run = iowatt.run(self.convert(host, carbon=carbon)).summary["runs"][0]
            self.assertNear(run["energy_j"]["total"], 3600 * (500 + 200 + 100 + 125))
            self.assertNear(run["facility"]["carbon_g"], 0.5 * 0.5 * 100 + 0.125 * 0.5 * 1000)

    def test_failures_wait_for_their_interval_and_repeat(self):
        trace = self.parquet("f.parquet", failure_interval=[HOUR], failure_duration=[60_000], failure_intensity=[0.5])
        with self.assertWarnsRegex(iowatt.IowattWarning, "repeat its work"):
            scenario = self.convert({**NEW, "count": 4}, failures=trace)
        self.assertEqual(scenario.read_text().count('"at": "7260000ms"'), 2)
        self.assertEqual(iowatt.run(scenario).summary["runs"][0]["failures"]["hosts"], 4)

    def test_the_command_names_what_it_cannot_carry_over(self):
        host = {**NEW, "gpu": {"coreCount": 1}, "cpuPowerModel": {**NEW["cpuPowerModel"], "type": "asymptotic"}}
        self.write("t.json", json.dumps({"clusters": [{"hosts": [host], "battery": {}}]}))
        done = subprocess.run([sys.executable, "-m", "iowatt", "from-opendc", "--workload=w", "--topology=t.json",
                               "-o", "out"], capture_output=True, text=True)
        self.assertEqual(done.stdout, "out/scenario.yaml\n")
        for part in "clusters.hosts.gpu", "clusters.battery", "'asymptotic'":
            self.assertIn(part, done.stderr)

    def test_refusals_leave_the_folder_alone(self):
        with self.assertRaisesRegex(iowatt.InputError, "t.json: cannot read 'fast' as clusters.hosts.cpu.coreSpeed"):
            self.convert({**NEW, "cpu": {"coreCount": 1, "coreSpeed": "fast"}})
        self.parquet("w/fragments.parquet", id=["a", "a"], duration=[1, 1], cpu_usage=[1.0, None])
        with self.assertRaisesRegex(iowatt.InputError, "fragments.parquet, row 2: cpu_usage is blank"):
            self.convert(NEW)
        self.assertFalse((self.folder / "out").exists())
        self.write("out/guests.csv", "mine")
        with self.assertRaisesRegex(iowatt.InputError, "not from an earlier conversion"):
            self.convert(NEW)

    @needs_data
    def test_surf_week_gives_the_published_figures(self):
        for (*_, published, tolerance), ours in zip(validate_opendc.PUBLISHED, validate_opendc.repeat(DATA / "opendc")):
            self.assertAlmostEqual(ours, published, delta=tolerance)

    @needs_data
    def test_an_older_trace_computes_what_its_fragments_sum_to(self):
        with warnings.catch_warnings(record=True):
            scenario = iowatt.from_opendc(DATA / "opendc/trace-v2.1", DATA / "opendc/surfsara_legacy.json", out="out")
        self.assertIn("nature, deadline", scenario.read_text())
        self.assertNear(iowatt.run(scenario).guests.cpu_got_mi.sum(), 2.652447e7, 1e-6)
