"""`bench` beside the real fio, on the same job files."""
import concurrent.futures
import json
import math
import pathlib
import random
import re
import shutil
import subprocess
import unittest

from harness import IOWATT, ProgramTest

CASES = pathlib.Path(__file__).parent / "jobs"
SSD = ("--device", "samsung-980-pro")


def drawn_job(draw):
    """Options that end by size or by count, so that the machine's speed does not matter."""
    job = {"rw": draw.choice(["read", "write", "randread", "randwrite", "rw", "randrw", "write:8k", "trim"]),
           "bs": draw.choice(["4k", "4k", "8k", "12k", "64k", "1536", "4KiB", "$pagesize"])}
    extent = draw.choice(["size", "size", "filesize", "both", "share"])
    if extent != "size":
        job["filesize"] = draw.choice(["1m", "2m", "1000k"])
    if extent != "filesize":
        job["size"] = draw.choice(["25%", "50%"] if extent == "share" else ["512k", "1m", "3m", "1MiB", "1000k"])
    for key, values in {"offset": ["64k", "192k"], "nrfiles": [2, 4], "numjobs": [2], "loops": [2, 3],
                        "io_size": ["256k", "6m"], "number_ios": [10, 5000], "iodepth": [8], "fsync": [16],
                        "end_fsync": [1], "norandommap": [1], "blockalign": ["4k"]}.items():
        if draw.random() < 0.2:
            job[key] = draw.choice(values)
    return "[j]\n" + "".join(f"{key}={value}\n" for key, value in job.items())


@unittest.skipUnless(shutil.which("fio"), "fio is not installed")
class BesideFio(ProgramTest):
    def by_fio(self, path):
        """The requests and bytes of each job, or None if fio refuses the file."""
        folder = self.folder / f"{path.stem}-files"
        folder.mkdir()
        # A file cannot be trimmed, and a large one takes long to lay out.
        engine = ["--ioengine=null"] if "trim" in path.read_text() or "size=1g" in path.read_text() else []
        done = subprocess.run(["fio", *engine, "--output-format=json", path], cwd=folder, capture_output=True,
                              text=True)
        shutil.rmtree(folder)
        if done.returncode != 0:
            return None
        return [[sum(job[side][figure] for side in ("read", "write", "trim")) for figure in ("total_ios", "io_bytes")]
                for job in json.loads(done.stdout[done.stdout.index("{"):])["jobs"]]

    def all_by_fio(self, paths):
        with concurrent.futures.ThreadPoolExecutor(8) as pool:
            return zip(paths, list(pool.map(self.by_fio, paths)))

    def by_bench(self, path):
        jobs = [job["io"] for job in self.json("bench", *SSD, path)["jobs"]]
        if "trim" in path.read_text():
            return [[job["completed"], None] for job in jobs]
        return [[job["reads"] + job["writes"], job["bytes_read"] + job["bytes_written"]] for job in jobs]

    def assert_agree(self, path, theirs, leeway=0):
        for (requests, size), (our_requests, our_size) in zip(theirs, self.by_bench(path), strict=True):
            self.assertAlmostEqual(our_requests, requests, delta=leeway)
            if our_size is not None:
                self.assertEqual(our_size * requests, size * our_requests)

    def test_drawn_job_files(self):
        draw = random.Random(15)
        compared = 0
        for path, theirs in self.all_by_fio([self.write(f"{i}.fio", drawn_job(draw)) for i in range(48)]):
            with self.subTest(path.read_text()):
                refusal = subprocess.run([IOWATT, "bench", *SSD, path], capture_output=True, text=True)
                if theirs is not None and "is not simulated" not in refusal.stderr:
                    # Where a size is no multiple of bs, fio rounds up or down for each file and pass.
                    passes = math.prod(map(int, re.findall(r"(?:nrfiles|loops)=(\d)", path.read_text())))
                    self.assert_agree(path, theirs, leeway=passes)
                    compared += 1
        self.assertGreater(compared, 32)

    def test_the_cases_that_end_by_size(self):
        names = ("bs_nodiv", "offinc_pct", "offset_filesize", "pagesize", "size_gt_filesize", "size_pct_filesize",
                 "time_based_no_runtime", "trim_bs", "zoned-rest")
        for path, theirs in self.all_by_fio([CASES / f"{name}.fio" for name in names]):
            with self.subTest(path.name):
                self.assert_agree(path, theirs)


class PacedJobs(ProgramTest):
    """fio 3.33 gives these counts, to a request, on a machine that is otherwise idle."""

    def test_the_cases_that_end_by_time(self):
        for name, counts, seconds in (("exitall", [1000, 1000], 1), ("numios_tb", [1000], 1),
                                      ("ramp_one", [100, 100], 3), ("startdelay_after_stonewall", [200, 200], 4),
                                      ("think_iotime", [600], 3), ("trim_rate", [1024], 2.05)):
            with self.subTest(name):
                run = self.json("bench", *SSD, CASES / f"{name}.fio")
                for job, count in zip(run["jobs"], counts, strict=True):
                    self.assertAlmostEqual(job["io"]["completed"], count, delta=1)
                self.assertAlmostEqual(run["io"]["completed"], sum(counts), delta=2)
                self.assertNear(run["duration_s"], seconds, 0.02)

    def test_caps_set_the_mix_and_count_in_the_least_size(self):
        io = self.json("bench", *SSD, "--rw=randrw", "--rwmixread=90", "--rate_iops=3000,1000", "--runtime=2")["io"]
        self.assertNear(io["writes"], 2000, 0.07)
        io = self.json("bench", *SSD, "--bssplit=4k/50:12k/50", "--rate_iops=1000", "--runtime=2")["io"]
        self.assertNear(io["bytes_read"], 2000 * 4096, 0.05)

    def test_a_job_file_has_fios_default_engine(self):
        deep, shallow = (self.json("bench", *SSD, self.write("j.fio", f"[j]\nrw=randread\nsize=1m\niodepth={depth}\n"))
                         for depth in (32, 1))
        self.assertEqual(deep, shallow)

    def test_what_changes_the_io_and_is_not_simulated_is_refused(self):
        self.refuses("bench", *SSD, CASES / "filestat.fio", saying=["filestat.fio:2", "moves no data"])
        for words in ("--steadystate=iops:1%", "--iodepth=8 --iodepth_low=2", "--rw=randrw --rate_iops=100,0"):
            self.refuses("bench", *SSD, "--size=1m", *words.split(), saying=["not simulated"])
