"""blktrace's files, blkparse's text, and logs that hold several runs."""
import pathlib
import random
import shutil
import struct
import subprocess
import unittest

from harness import DATA, ProgramTest, needs_data

CASES = pathlib.Path(__file__).parent / "cases"
QUEUED, REQUEUED, DISPATCHED, COMPLETED = 1, 6, 7, 8
READ, WRITE, FLUSH, NOTE, DISCARD = 1, 2, 4, 1 << 10, 1 << 13


def record(order, cpu, sequence, time, sector, size, event, flags, payload=b""):
    return struct.pack(order + "IIQQIIIIIHH", 0x65617407, sequence, time, sector, size, flags << 16 | event, 7, 8 << 20,
                       cpu, 0, len(payload)) + payload


class BlockEvents(ProgramTest):
    def counts(self, *words):
        return {volume["name"]: tuple(volume[key] for key in ("reads", "writes", "trims", "flushes"))
                for volume in self.json("trace", "stats", *words)["per_volume"]}

    def test_the_cases(self):
        for name, expected in (("wrapped", {"8:0": (0, 5, 0, 0)}), ("requeue", {"8:0": (1, 1, 0, 0)}),
                               ("two_devices", {"8:0": (1, 0, 0, 0), "9:0": (0, 2, 0, 0)}),
                               ("per_program", {"8:0": (2, 2, 0, 0)}), ("preflush_fua", {"253:0": (0, 2, 0, 2)})):
            self.assertEqual(self.counts(CASES / f"{name}.txt"), expected, name)
        # The first of them lies 9.551616 ms before 0.
        self.assertNear(self.json("trace", "stats", CASES / "wrapped.txt")["duration_s"], 0.029551616)

    def test_appended_runs_follow_one_another(self):
        self.assertNear(self.json("trace", "stats", CASES / "appended.iolog")["iops"], 200, 0.02)
        twice = self.write("twice.txt", (CASES / "per_program.txt").read_text() * 2)
        self.assertNear(self.json("trace", "stats", twice)["duration_s"], 0.019 + 0.018 - 0.003)

    def test_a_table_without_times_replays_at_a_depth(self):
        for words in ((), ("--depth=2",)):
            run = self.json("replay", CASES / "no-time.csv", "--device=samsung-840-pro", *words)
            self.assertEqual(run["io"]["completed"], 2)
        self.refuses("trace", "stats", self.write("t.csv", "when,op,offset,size\n1,R,0,4096\n"), saying=["time"])

    def capture(self, order):
        """Requests are queued on one CPU and dispatched on another. Returns how many there are of each kind."""
        draw = random.Random(1)
        files = [b"", b"", b""]
        counts = {READ: 0, WRITE: 0, WRITE | DISCARD: 0}
        for i in range(3000):
            flags = draw.choice(list(counts))
            counts[flags] += 1
            events = [QUEUED, DISPATCHED, *[REQUEUED, DISPATCHED] * (i % 7 == 0), COMPLETED]
            for step, event in enumerate(events):
                cpu = draw.randrange(2)
                time = 10 ** 12 + i * 10 ** 7 + step * 1000
                files[cpu] += record(order, cpu, len(files[cpu]) // 48 + 1, time, i * 16, 8192, event, flags)
        files[0] = record(order, 0, 0, 0, 0, 0, 0, NOTE, b"fio".ljust(16, b"\0")) + files[0]
        for cpu, content in enumerate(files):
            self.write(f"sda.blktrace.{cpu}", content)
        return (*counts.values(), 0)

    def test_the_files_of_all_cpus_are_one_trace(self):
        for order in "<>":
            expected = {"8:0": self.capture(order)}
            self.assertEqual(self.counts("sda.blktrace.*"), expected)
        subprocess.run(["tar", "czf", "all.tgz", "sda.blktrace.2", "sda.blktrace.1", "sda.blktrace.0"], cwd=self.folder,
                       check=True)
        self.assertEqual(self.counts("all.tgz"), expected)
        self.assertIn("sda.blktrace.1 is a part", self.iowatt("trace", "stats", "sda.blktrace.0").stderr)
        self.refuses("trace", "stats", self.write("cut", (self.folder / "sda.blktrace.1").read_bytes()[:-9]),
                     saying=["cut short"])

    @unittest.skipUnless(shutil.which("blkparse"), "blkparse is not installed")
    def test_they_read_as_blkparses_text_of_them_does(self):
        self.capture("<")
        subprocess.run(["blkparse", "-i", "sda", "-s", "-o", "text", "-d", "merged"], cwd=self.folder, check=True,
                       capture_output=True)
        text, *others = (self.iowatt("trace", "convert", name).stdout for name in ("text", "sda.blktrace.*", "merged"))
        self.assertGreater(len(text.splitlines()), 1900)
        self.assertEqual(others, [text, text])

    @needs_data
    def test_the_sample(self):
        total = self.json("trace", "stats", DATA / "blktrace" / "sample.blktrace.0")
        self.assertEqual((total["reads"], total["bytes_read"]), (963, 3_944_448))
