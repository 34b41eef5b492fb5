"""iowatt replay."""
import gzip
import random

from harness import DATA, ProgramTest, needs_data

# A read of 4 KiB takes 10 us in the controller, 50 to sense, 10 on the channel and 10 on the link.
ROUND_SSD = ("{kind: ssd, capacity: 1GiB, read_command: 10us, read_time: 50us, channel_rate: 409.6MB/s, "
             "read_link: 409.6MB/s, read_overhead: 0, read_ahead_after: 0, idle_power: 2W, command_energy: 1mJ, "
             "transfer_energy: 0, read_energy: 0}")
SSD = ("--device", "samsung-840-pro")


def msr(rows, disk=0):
    """From (seconds, type, offset, size)."""
    return "".join(f"{128166372000000000 + round(time * 1e7)},h,{disk},{op},{offset},{size},0\n"
                   for time, op, offset, size in rows)


def random_rows(count, rate, seed=1):
    draw = random.Random(seed)
    return [(i / rate, draw.choice(("Read", "Write")), 512 * draw.randrange(1 << 20), 512 * draw.randrange(1, 65))
            for i in range(count)]


class Replay(ProgramTest):
    def test_latency_and_energy_are_those_worked_out_by_hand(self):
        trace = self.write("t.csv", msr((i, "Read", i << 20, 4096) for i in range(11)))
        run = self.json("replay", trace, "--device", self.write("d.yaml", ROUND_SSD))
        self.assertNear(run["io"]["latency_us"]["mean"], 80, 1e-4)
        self.assertNear(run["duration_s"], 10.00008)
        self.assertNear(run["energy_j"]["total"], 2 * 10.00008 + 11 * 0.001)

    def test_every_request_of_every_volume_is_accounted_for(self):
        volumes = [random_rows(3000, 1000, seed) for seed in (1, 2)]
        self.write("a.csv", msr(volumes[0]))
        self.write("b.csv.gz", gzip.compress(msr(volumes[1], 1).encode()))
        for device in "samsung-840-pro", "seagate-st1000dm003":
            run = self.json("replay", "a.csv", "b.csv.gz", "--device", device)
            self.assertEqual((run["io"]["issued"], run["io"]["completed"], run["io"]["pending"]), (6000, 6000, 0))
            for volume, rows in zip(run["volumes"], volumes, strict=True):
                self.assertEqual(volume["io"]["bytes_written"], sum(row[3] for row in rows if row[1] == "Write"))

    def test_a_backlog_counts_as_latency_and_is_flagged(self):
        # 2,000 reads at once pass a link that takes 10 us for each.
        trace = self.write("t.csv", msr((0, "Read", i << 14, 4096) for i in range(2000)))
        device = ("--device", self.write("d.yaml", ROUND_SSD))
        run = self.json("replay", trace, *device)
        self.assertNear(run["io"]["latency_us"]["mean"], 70 + 10 * 2001 / 2, 0.001)
        self.assertIn("saturated", self.iowatt("replay", trace, *device).stderr)
        cut = self.json("replay", trace, *device, "--duration=10ms")["io"]
        self.assertEqual((cut["issued"], cut["completed"], cut["pending"]), (2000, 993, 1007))

    def test_a_seed_gives_the_same_bytes_from_a_file_and_from_a_pipe(self):
        text = msr(random_rows(2000, 50))
        words = ("--device", "seagate-st1000dm003", "--json")
        first = self.iowatt("replay", self.write("t.csv", text), *words).stdout
        self.assertEqual(self.iowatt("replay", "-", *words, input=text).stdout, first)
        self.assertNotEqual(self.iowatt("replay", "t.csv", *words, "--seed=2").stdout, first)

    def test_the_fluid_fidelity_counts_a_trace_to_its_last_request(self):
        for seconds in [0, 0], [0, 1, 1], [0, 3, 10, 25]:
            rows = "".join(f"{128166372000000000 + second * 10**7},h,0,Read,0,4096,0\n" for second in seconds)
            io = self.json("replay", self.write("few.csv", rows), *SSD, "--fidelity=fluid")["io"]
            self.assertEqual((io["issued"], io["completed"]), (len(seconds),) * 2)

    def test_a_steady_drive_cleans_and_the_fluid_fidelity_agrees(self):
        trace = self.write("t.csv", msr(random_rows(20000, 1000)))
        fresh, steady, fluid = (self.json("replay", trace, *SSD, "--set=capacity=513MiB", *words)
                                for words in ([], ["--state=steady"], ["--state=steady", "--fidelity=fluid"]))
        self.assertGreater(steady["io"]["write_amplification"], 3 * fresh["io"]["write_amplification"])
        self.assertNear(fluid["io"]["bytes_written"], steady["io"]["bytes_written"], 0.001)
        self.assertNear(fluid["energy_j"]["total"], steady["energy_j"]["total"], 0.25)

    def test_a_trace_larger_than_the_drive_needs_a_fit(self):
        trace = self.write("t.csv", msr([(0, "Read", 0, 4096), (1, "Write", 1 << 40, 4096)]))
        self.refuses("replay", trace, *SSD, saying=[str((1 << 40) + 4096), "--fit wrap"])
        for fit in "wrap", "scale":
            self.assertEqual(self.json("replay", trace, *SSD, "--fit", fit)["io"]["completed"], 2)

    def test_refusals(self):
        good = msr(random_rows(5, 1))
        self.refuses("replay", self.write("bad.csv", good + good.replace("Write", "Wirte")), *SSD, saying=["bad.csv:"])
        self.refuses("replay", "none.csv", *SSD, saying=["none.csv"])
        self.refuses("replay", self.write("t.csv", good), "--device", "samsung-840", saying=["samsung-840-pro"])
        self.refuses("replay", "t.csv", saying=["--device"])
        self.refuses("replay", "t.csv", *SSD, "--loop", saying=["never ends"])

    @needs_data
    def test_the_public_traces(self):
        for name in "msr/hm_0.csv", "cloudphysics/cloudPhysicsIO.csv", "disksim/wsrch-small.trace":
            stats = self.json("trace", "stats", DATA / name)
            hdd, ssd = (self.json("replay", DATA / name, "--device", device)["io"]
                        for device in ("seagate-st1000dm003", "samsung-840-pro"))
            self.assertEqual((hdd["completed"], ssd["bytes_read"]), (stats["requests"], stats["bytes_read"]))
            self.assertGreater(hdd["latency_us"]["mean"], 2 * ssd["latency_us"]["mean"])
