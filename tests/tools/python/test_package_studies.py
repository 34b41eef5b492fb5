"""iowatt.run, iowatt.load and the frames."""
import contextlib
import datetime
import io
import json
import signal
import subprocess
import sys
import time

import numpy
import pandas
from package import HOST, SCENARIO, PackageTest, programs_below

import iowatt


class Studies(PackageTest):
    def test_a_dict_and_a_file_give_the_energy_of_arithmetic(self):
        for scenario in SCENARIO, self.write("a b/é.yaml", json.dumps(SCENARIO)):
            study = iowatt.run(scenario, set={"policy": ["first-fit", "spread"], "seed": numpy.int64(2),
                                              "duration": datetime.timedelta(seconds=10)})
            self.assertEqual(dict(zip(study.runs.policy, study.runs.energy_total_j.round())),
                             {"first-fit": 1500, "spread": 2500})

    def test_the_paths_of_a_dict_start_in_the_working_folder(self):
        self.write("host.yaml", json.dumps({**HOST, "idle_power": "200W"}))
        study = iowatt.run({**SCENARIO, "hosts": [{"model": "host.yaml"}]}, out="results")
        self.assertNear(iowatt.load("results").runs.energy_total_j[0], 20_000)
        self.assertEqual(study.folder, self.folder.resolve() / "results")

    def test_columns_have_their_types_and_names_stay_text(self):
        names = ["007", "NA", "TRUE", "=1+1"]
        study = iowatt.run({**SCENARIO, "guests": [{"name": name} for name in names]})
        self.assertEqual(list(study.guests.guest), names)
        self.assertEqual([str(study.hosts[name].dtype) for name in ("used", "boots", "on_s")],
                         ["bool", "int64", "float64"])
        self.assertTrue(study.guests.left_s.isna().all())
        self.assertEqual(study.runs.energy_total_j[0], study.summary["runs"][0]["energy_j"]["total"])
        self.assertTrue(study.volumes.empty)

    def test_a_later_releases_table_is_a_frame_and_goes_to_parquet(self):
        study = iowatt.run(SCENARIO)
        (study.folder / "fans.csv").write_text("run,fan,stalls,noisy,speed_share\nx,a,3,TRUE,1\nx,b,,,0\n")
        self.assertEqual([str(kind) for kind in study.fans.dtypes[2:]], ["Int64", "boolean", "float64"])
        for path in study.to_parquet("tables"):
            pandas.testing.assert_frame_equal(pandas.read_parquet(path), study[path.stem], check_column_type=False)
        with self.assertRaisesRegex(AttributeError, "no table 'run'; it has .*runs"):
            study.run

    def test_a_notebook_gets_the_report(self):
        self.assertRegex(iowatt.run(SCENARIO)._repr_html_(), '(?i)^<iframe srcdoc="&lt;!doctype html[^"]*" sandbox')

    def test_errors_carry_the_programs_message(self):
        with self.assertRaisesRegex(iowatt.InputError, "unknown key 'durration'; did you mean 'duration'"):
            iowatt.run({**SCENARIO, "durration": "1s"})
        with self.assertRaisesRegex(iowatt.InputError, "no finished study"):
            iowatt.load(self.folder)
        with self.assertRaisesRegex(iowatt.RunError, "exited with code 1") as raised:
            iowatt.run(SCENARIO, {"policy": ["spread", {"name": "process", "command": "false"}]})
        self.assertEqual(list(raised.exception.study.runs.policy), ["spread"])

    def test_warnings_and_progress(self):
        shown = io.StringIO()
        with contextlib.redirect_stderr(shown), self.assertWarnsRegex(iowatt.IowattWarning, "rejected"):
            iowatt.run(SCENARIO, {"guests.vm.count": 7}, progress=True)
        self.assertIn("100% of 1 runs", shown.getvalue())

    def test_an_interrupt_stops_the_program(self):
        policy = {"name": "process", "command": ["sh", "-c", "touch started; cat >/dev/null", str(self.folder)]}
        script = f"import iowatt; iowatt.run({({**SCENARIO, 'policy': policy})!r}, out='results')"
        python = subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True,
                                  preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler))
        while not (self.folder / "started").exists() and python.poll() is None:
            time.sleep(0.01)
        python.send_signal(signal.SIGINT)
        self.assertIn("KeyboardInterrupt", python.communicate()[1])
        self.assertEqual(programs_below(self.folder / "results"), [])

    def test_the_package_is_the_command_too(self):
        done = subprocess.run([sys.executable, "-m", "iowatt", "validate", iowatt.shipped_scenario("demo")],
                              capture_output=True, text=True)
        self.assertIn("is valid", done.stdout)
