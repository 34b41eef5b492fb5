"""A generated trace has the properties that were asked for."""
import collections
import math

from harness import ProgramTest

# Table V of Dartois et al.: reads, sequential requests, and sizes in KiB.
PROFILES = {
    "web": (0.76, 0.10, (8, 16, 32)),
    "email": (0.10, 0.01, (4, 8, 12, 16)),
    "fileserver": (0.83, 0.30, (4, 8, 12)),
    "video": (0.40, 0.92, (512,)),
    "freqmine": (0.02, 0.99, (4, 8, 512)),
    "compile": (0.09, 0.65, (4, 8)),
}


class Generators(ProgramTest):
    def stats(self, flags):
        self.iowatt("trace", "generate", *flags.split(), "-o", "made.csv")
        return self.json("trace", "stats", "made.csv")

    def column(self, flags, index):
        return [int(line.split(",")[index]) for line in self.iowatt("trace", "generate", *flags.split()).stdout.split()]

    def test_profiles(self):
        for name, (reads, sequential, sizes) in PROFILES.items():
            with self.subTest(name):
                stats = self.stats(f"--profile {name} --rate 1000 --duration 100s")
                self.assertEqual(stats["requests"], 100_000)
                self.assertAlmostEqual(stats["read_share"], reads, delta=0.005)
                self.assertAlmostEqual(stats["sequential_share"], sequential, delta=0.005)
                self.assertNear(stats["mean_size_bytes"], 1024 * sum(sizes) / len(sizes), 0.015)

    def test_a_sequential_job_ends_after_its_size(self):
        stats = self.stats("--rw write --bs 64k --offset 1MiB --size 8MiB --rate 100")
        self.assertEqual([stats[key] for key in ("writes", "footprint_bytes", "extent_bytes")], [128, 8 << 20, 9 << 20])
        self.assertEqual(stats["sequential_share"], 127 / 128)

    def test_uniform_addresses_cover_what_chance_says(self):
        stats = self.stats("--rw randread --size 80MiB --number-ios 20480 --rate 1000")
        self.assertNear(stats["footprint_bytes"], (80 << 20) * (1 - math.exp(-1)), 0.015)

    def test_zipf_and_skewed_addresses(self):
        job = "--rw randread --size 4000KiB --number-ios 50000 --rate 1000 --random-distribution "
        counts = collections.Counter(self.column(job + "zipf:1.2", 4)).most_common(3)
        for rank, (_, count) in enumerate(counts, 1):
            self.assertNear(count / 50_000, rank**-1.2 / sum(k**-1.2 for k in range(1, 1001)), 0.05)
        hot = sum(offset < 409_600 for offset in self.column(job + "zoned:90/10", 4))
        self.assertNear(hot, 45_000, 0.01)

    def test_unaligned_sizes_and_offsets(self):
        stats = self.stats("--rw randwrite --bssplit 4k/75:1000/25 --blockalign 512 --number-ios 40000 --rate 1000")
        self.assertAlmostEqual(stats["unaligned_size_share"], 0.25, delta=0.01)
        self.assertAlmostEqual(stats["unaligned_offset_share"], 7 / 8, delta=0.01)

    def test_arrivals(self):
        # The deviation of the requests in a second, over their mean of 100.
        shapes = {"constant": 0, "poisson": 0.1, "on-off --on-time 10s --off-time 30s": math.sqrt(3),
                  "diurnal --period 100s --amplitude 80%": 0.8 / math.sqrt(2)}
        for shape, variation in shapes.items():
            with self.subTest(shape):
                stats = self.stats(f"--rate 100 --duration 2000s --arrivals {shape}")
                self.assertNear(stats["requests"], 200_000, 0.01)
                self.assertAlmostEqual(stats["burstiness"]["variation"], variation, delta=0.005 + 0.03 * variation)

    def test_the_seed_alone_decides_the_trace(self):
        job = "--profile web --rate 100 --duration 1s --volumes 3 --seed "
        self.assertEqual(self.column(job + "4", 4), self.column(job + "4", 4))
        self.assertNotEqual(self.column(job + "4", 4), self.column(job + "5", 4))
        self.assertEqual(self.stats(job + "4")["volumes"], 3)

    def test_an_endless_or_misspelt_job_is_refused(self):
        self.refuses("trace", "generate", "--profile", "web", saying=["no end"])
        self.refuses("trace", "generate", "--profile", "wbe", "--size", "1m", saying=["'web'"])
