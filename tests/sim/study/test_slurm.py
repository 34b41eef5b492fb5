"""Studies on a real Slurm."""
import pathlib
import signal
import subprocess
import tempfile
import unittest

import slurm_cluster
from harness import IOWATT
from simulation import SSD, SimulationTest, guest, hosts, volume

STUDY = {"duration": "20s", "hosts": [hosts(2, devices=[SSD])], "replications": 2,
         "guests": [guest(count=2, lifetime={"mean": "20s"}, volumes=[volume(profile="web", rate=50)])],
         "sweep": {"policy": ["first-fit", "spread"]}}

WAITING = """
import os, time
open("started", "w").close()
while os.path.exists("hold"): time.sleep(0.05)
assert not os.path.exists("crash")
"""


@unittest.skipUnless(slurm_cluster.AVAILABLE, "it needs root, and Slurm's daemons")
class SlurmTest(SimulationTest):
    SETTINGS = "PartitionName=short Nodes=node MaxTime=1"

    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.cluster = slurm_cluster.SlurmCluster(pathlib.Path(scratch.name), cls.SETTINGS)
        cls.addClassCleanup(cls.cluster.stop)
        cls.cluster.start()

    def on_slurm(self, *words, code=0, **variables):
        return self.iowatt("run", "scenario.yaml", "--executor", "slurm", *words, code=code,
                           env={**self.cluster.env, **variables})


class SmallQueue(SlurmTest):
    SETTINGS = "MaxJobCount=6\nMinJobAge=2"

    def test_more_runs_than_the_controller_holds(self):
        self.scenario({**STUDY, "replications": 4})
        self.assertIn("MaxJobCount", self.on_slurm("-o", "out").stderr)
        self.assertEqual(len(self.rows("runs")), 8)


class Slurm(SlurmTest):
    def test_jobs_are_followed_whatever_hides_them(self):
        self.scenario({**STUDY, "replications": 1})
        done = self.on_slurm("-o", "out", "--sbatch=--quiet", "--sbatch=--begin=now+10", SQUEUE_PARTITION="short")
        self.assertIn("pending: BeginTime", done.stderr)
        self.assertEqual(len(self.rows("runs")), 2)

    def test_a_job_that_can_never_start_is_cancelled(self):
        self.scenario(STUDY)
        done = self.on_slurm("--sbatch=--partition=short", "--sbatch=--time=2", code=1, SCANCEL_PARTITION="main")
        self.assertIn("PartitionTimeLimit", done.stderr)
        self.assertEqual(self.cluster.ask("squeue", "--noheader", "--partition=short"), "")

    def test_the_same_bytes_as_a_local_study_in_arrays_within_the_limit(self):
        self.study(STUDY)
        odd = "it's $(touch x) 100%j"
        self.assertEqual(self.on_slurm("-o", odd, "--sbatch=--job-name=mine").stderr.count("Submitted"), 2)
        for name in ("summary.json", "volumes.csv", "report.html"):
            self.assertEqual((self.folder / odd / name).read_bytes(), (self.folder / "out" / name).read_bytes())
        self.assertEqual(len(self.cluster.ask("squeue", "-h", "-r", "--states=all", "--name=mine").splitlines()), 4)
        self.assertIn("partition", self.on_slurm("--sbatch=--partition=none", code=1).stderr)

    def test_cancelled_and_failed_tasks_are_reported_and_resumed(self):
        self.scenario({**STUDY, "replications": 1, "sweep": {"policy": ["first-fit", self.script_policy(WAITING)]}})
        hold = self.write("hold", "")
        for stop, saying in (("scancel", "CANCELLED"), ("Ctrl-C", "interrupted")):
            process = subprocess.Popen([IOWATT, "run", "scenario.yaml", "--executor=slurm", "-oout", "--resume"],
                                       cwd=self.folder, env=self.cluster.env, stderr=subprocess.PIPE,
                                       stdout=subprocess.DEVNULL, text=True)
            slurm_cluster.wait_for(lambda: (self.folder / "started").exists()
                                   and list(self.folder.glob("out/runs/*/result.json")), self.cluster.log)
            self.cluster.ask("scancel", "--name=iowatt") if stop == "scancel" else process.send_signal(signal.SIGINT)
            self.assertIn(saying, process.communicate()[1])
            slurm_cluster.wait_for(lambda: not self.cluster.ask("squeue", "--noheader"), self.cluster.log)
            (self.folder / "started").unlink()
        hold.rename(self.folder / "crash")
        self.assertRegex(self.on_slurm("-o", "out", "--resume", code=1).stderr, "FAILED.*exited with code 1")
        (self.folder / "crash").unlink()
        self.assertIn("Submitted 1 runs", self.on_slurm("-o", "out", "--resume").stderr)
        self.assertEqual(len(self.rows("runs")), 2)
