"""Reading, converting and measuring traces. Expected figures are counted here, without the program."""
import bz2
import csv
import gzip
import io
import json
import lzma
import random
import re
import subprocess
import tarfile
import zipfile

from harness import DATA, ProgramTest, needs_data

TOTALS = ("requests", "reads", "writes", "bytes_read", "bytes_written")


def make_requests(count=300):
    """(microseconds, volume, is a read, offset, size)"""
    draw = random.Random(1)
    return [(1500 * i + 7, i % 3, draw.random() < 0.6, 4096 * draw.randrange(10**6), 512 * draw.randrange(1, 65))
            for i in range(count)]


def totals_of(rows):
    """Of (is a read, size) pairs."""
    reads = [size for read, size in rows if read]
    writes = [size for read, size in rows if not read]
    return dict(zip(TOTALS, (len(rows), len(reads), len(writes), sum(reads), sum(writes))))


REQUESTS = make_requests()
EXPECTED = totals_of([(read, size) for _, _, read, _, size in REQUESTS])

# A format's first lines, and its row for (microseconds, volume, R or W, offset, size).
FORMATS = {
    "msr": ("", lambda t, v, op, a, n: f"{128166372000000000 + 10 * t},hm,{v},{'Read' if op == 'R' else 'Write'},"
                                       f"{a},{n},55"),
    "alibaba": ("", lambda t, v, op, a, n: f"{v},{op},{a},{n},{1577808000000000 + t}"),
    "tencent": ("", lambda t, v, op, a, n: f"{1538323199 + t // 10**5},{a // 512},{n // 512},{int(op == 'W')},126{v}"),
    "spc": ("", lambda t, v, op, a, n: f"{v},{a // 512},{n},{op.lower()},{t / 1e6:.6f}"),
    "systor": ("Timestamp,Response,IOType,LUN,Offset,Size\n",
               lambda t, v, op, a, n: f"1455592568.{t:06}000,0.000123,{op},{v},{a},{n}"),
    "cloudphysics": ("version,time,op,size,lbn\n",
                     lambda t, v, op, a, n: f"1,{5633898 + t // 10**5},{'28' if op == 'R' else '2a'},{n},{a // 512}"),
    "disksim": ("", lambda t, v, op, a, n: f"{t / 1e3:.4f} {v} {a // 512} {n // 512} {int(op == 'R')}"),
    "mqsim": ("", lambda t, v, op, a, n: f"{1000 * t} {v} {a // 512} {n // 512} {int(op == 'R')}"),
    "blkparse": ("", lambda t, v, op, a, n: "\n".join(
        f"  8,{v}  1  {t}  {t / 1e6:.9f}  512  {event}  {op}S {a // 512} + {n // 512} [fio]" for event in "QDC")),
    "fio-iolog": ("fio version 3 iolog\n",
                  lambda t, v, op, a, n: f"{t} /dev/sd{v} {'read' if op == 'R' else 'write'} {a} {n}"),
    "iotracer": ("", lambda t, v, op, a, n: f"900.{t:06}000;{op};{a};{n};VFS;qemu;7\n"
                                            f"900.{t:06}000;{op};{a // 512};{n};BLK;qemu;7"),
    "table": ("op,size_bytes,time_ms,lba,disk\n", lambda t, v, op, a, n: f"{op},{n},{t / 1e3:.4f},{a // 512},d{v}"),
}


def trace_text(name):
    head, row = FORMATS[name]
    return head + "".join(row(t, v, "R" if read else "W", a, n) + "\n" for t, v, read, a, n in REQUESTS)


def tar_of(members):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, text in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(text)
            archive.addfile(entry, io.BytesIO(text.encode()))
    return packed.getvalue()


def zip_of(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return packed.getvalue()


class TraceTest(ProgramTest):
    def stats(self, content, *flags):
        return self.json("trace", "stats", self.write("trace", content), *flags)

    def assertTotals(self, stats, expected):
        self.assertEqual({key: stats[key] for key in TOTALS}, expected)


class Formats(TraceTest):
    def test_each_format_is_detected_and_read_in_its_units(self):
        for name in FORMATS:
            with self.subTest(name):
                stats = self.stats(trace_text(name))
                self.assertEqual(stats["format"], name)
                self.assertTotals(stats, EXPECTED)
                self.assertEqual(stats["extent_bytes"], max(a + n for *_, a, n in REQUESTS))
                if name not in ("tencent", "cloudphysics"):
                    self.assertNear(stats["duration_s"], 299 * 1500e-6)

    def test_saved_forms_read_like_clean_ones(self):
        forms = {
            "mark and CRLF": lambda text: "\ufeff" + text.replace("\n", "\r\n"),
            "UTF-16": lambda text: text.encode("utf-16"),
            "no last newline": str.rstrip,
            "title and comments": lambda text: "Captured on Monday\n\n" + text.replace("\n", "\n# note\n\n", 5),
            "upper case": str.upper,
        }
        for name in FORMATS:
            for form, change in forms.items():
                with self.subTest(name=name, form=form):
                    self.assertTotals(self.stats(change(trace_text(name))), EXPECTED)

    def test_spreadsheet_forms_read_like_clean_ones(self):
        for name in ("msr", "alibaba", "tencent", "spc", "systor", "cloudphysics", "table"):
            text = trace_text(name)
            quoted = "".join('"' + line.replace(",", '","') + '"\n' for line in text.splitlines())
            for form in (text.replace(",", ";").replace(".", ","), text.replace(",", "\t"), text.replace(",", ", "),
                         quoted):
                with self.subTest(form[:60]):
                    self.assertEqual(self.stats(form), self.stats(text))

    def test_whole_numbers_may_have_a_point(self):
        for name in ("alibaba", "tencent", "mqsim"):
            stats = self.stats(re.sub(r"\d+", r"\g<0>.0", trace_text(name)))
            self.assertEqual(stats["duration_s"], self.stats(trace_text(name))["duration_s"])
            self.assertTotals(stats, EXPECTED)

    def test_a_spreadsheet_error_is_no_comment(self):
        path = self.write("t.csv", trace_text("msr") + "#DIV/0!,hm,0,Read,0,512,1\n")
        self.refuses("trace", "stats", path, saying=["t.csv:301"])

    def test_compressed_files_archives_globs_and_standard_input(self):
        text = trace_text("msr")
        raw = text.encode()
        zstd = subprocess.run(["zstd", "-c"], input=raw, capture_output=True, check=True).stdout
        half = text.index("\n", len(text) // 2) + 1
        archive = tar_of({"README": "words", "a.csv": text[:half], "b.csv": text[half:]})
        for packed in (gzip.compress(raw), bz2.compress(raw), lzma.compress(raw), zstd, archive, zip_of({"a": text}),
                       gzip.compress(archive), gzip.compress(raw[:half]) + gzip.compress(raw[half:])):
            self.assertTotals(self.stats(packed), EXPECTED)
        self.write("part-1.csv", text[:half])
        self.write("part-2.csv", text[half:])
        self.assertEqual(self.json("trace", "stats", "part-*.csv", "--join")["volumes"], 3)
        self.assertTotals(self.json("trace", "stats", "-", input=text), EXPECTED)

    def test_a_truncated_or_damaged_archive_is_an_error(self):
        text = trace_text("msr")
        raw = text.encode()
        zstd = subprocess.run(["zstd", "-c"], input=raw, capture_output=True, check=True).stdout
        cut = [packed[:-tail] for packed in (gzip.compress(raw), bz2.compress(raw), lzma.compress(raw), zstd)
               for tail in (2, 500)]
        tar = tar_of({"a": text, "b": text})
        second = 512 * (2 + (len(raw) - 1) // 512)
        altered = [gzip.compress(plain, compresslevel=0).replace(b"hm,1", b"hm,2", 1) for plain in (raw, tar)]
        bad_header = tar[:second] + b"c" + tar[second + 1:]
        zipped = zip_of({"a": text, "b": text})
        zips = [zipped[:3000], zipped[:zipped.index(b"PK\3\4", 4)], zipped.replace(b"hm,1", b"hm,2", 1)]
        for index, packed in enumerate(cut + altered + zips + [tar[:3000], tar[:second], bad_header]):
            with self.subTest(index):
                self.refuses("trace", "stats", self.write("cut", packed), saying=["cut", "truncated"])

    def test_a_bad_row_stops_the_reading_or_is_counted(self):
        path = self.write("bad.csv", trace_text("msr").replace(f",{REQUESTS[200][3]},", ",12x4,"))
        self.refuses("trace", "stats", path, saying=["bad.csv:201", "offset", "12x4", "--skip-bad-rows"])
        stats = self.json("trace", "stats", path, "--skip-bad-rows")
        self.assertEqual((stats["requests"], stats["bad_rows"]), (299, 1))

    def test_what_is_ambiguous_names_the_flag_that_settles_it(self):
        path = self.write("t", "".join(f"{i} 0 {8 * i} 8 1\n" for i in range(50)))
        self.refuses("trace", "stats", path, saying=["disksim", "mqsim", "--format"])
        self.assertNear(self.json("trace", "stats", path, "--format", "disksim")["duration_s"], 0.049)
        path = self.write("t", "time,op,offset,size\n1,R,0,512\n3,W,0,512\n")
        self.refuses("trace", "stats", path, saying=["--time-unit"])
        self.assertNear(self.json("trace", "stats", path, "--time-unit", "ms")["duration_s"], 0.002)

    def test_any_table_is_read_by_the_columns_that_are_named(self):
        stats = self.stats("x;8;7;2;get\ny;16;9;1;put\n", "--columns", "time=3,op=5,offset=2,size=4", "--time-unit",
                           "s", "--offset-unit", "sectors", "--size-unit", "4KiB", "--read-ops", "get", "--write-ops",
                           "put")
        self.assertEqual([stats[key] for key in ("bytes_read", "bytes_written", "extent_bytes", "duration_s")],
                         [8192, 4096, 12288, 2])

    def test_rows_are_put_in_order_within_the_window(self):
        lines = trace_text("msr").splitlines(keepends=True)
        clean = self.iowatt("trace", "convert", self.write("clean", "".join(lines))).stdout
        lines[10], lines[14] = lines[14], lines[10]
        path = self.write("swapped", "".join(lines))
        self.assertEqual(self.iowatt("trace", "convert", path).stdout, clean)
        self.refuses("trace", "stats", path, "--reorder-window", "1ms", saying=["swapped:12", "--reorder-window"])

    def test_whole_seconds_are_spread_in_order(self):
        path = self.write("t", "".join(f"1538323199,{8 * i},8,0,1063\n" for i in range(4)))
        rows = [line.split(",") for line in self.iowatt("trace", "convert", path).stdout.splitlines()]
        self.assertEqual([(int(row[0]) - int(rows[0][0]), int(row[4])) for row in rows],
                         [(2_500_000 * i, 4096 * i) for i in range(4)])

    def test_selection_by_volume_and_time(self):
        stats = self.stats(trace_text("msr"), "--volume", "hm_1", "--from", "100ms", "--to", "200ms")
        self.assertTotals(stats, totals_of([(read, size) for time, volume, read, _, size in REQUESTS
                                            if volume == 1 and 100_000 <= time - 7 < 200_000]))
        self.refuses("trace", "stats", "trace", "--volume", "hm_9", saying=["hm_9"])


class Conversions(TraceTest):
    def test_each_written_form_keeps_the_totals(self):
        source = self.write("in.spc", trace_text("spc"))
        for form in ("msr", "fio-iolog"):
            self.assertTotals(self.stats(self.iowatt("trace", "convert", source, "--to", form).stdout), EXPECTED)
        rows = self.iowatt("trace", "convert", source, "--to", "interval", "--interval", "100ms").stdout.splitlines()
        self.assertEqual(len(rows), 5)
        self.assertNear(sum(float(row.split(",")[0]) for row in rows) * 2**20,
                        EXPECTED["bytes_read"] + EXPECTED["bytes_written"])

    def test_the_input_is_never_overwritten(self):
        source = self.write("in.spc", trace_text("spc"))
        self.refuses("trace", "convert", source, "-o", "in.spc", saying=["overwrite"])
        self.assertEqual(source.read_text(), trace_text("spc"))

    def fio_totals(self, *options):
        output = subprocess.run(["fio", "--name=job", "--output-format=json", "--ioengine=psync", *options],
                                cwd=self.folder, capture_output=True, text=True, check=True).stdout
        job = json.loads(output[output.index("{"):])["jobs"][0]
        read, write = job["read"], job["write"]
        return dict(zip(TOTALS, (read["total_ios"] + write["total_ios"], read["total_ios"], write["total_ios"],
                                 read["io_bytes"], write["io_bytes"])))

    def test_fio_replays_our_log(self):
        self.write("iowatt.data", bytes(4 << 20))
        for pace in (["--rate", "5000"], []):
            self.iowatt("trace", "generate", "--profile", "web", "--size", "4MiB", "--number-ios", "500", *pace,
                        "-o", "ours.iolog")
            totals = self.fio_totals("--read_iolog=ours.iolog")
            self.assertEqual(totals["requests"], 500)
            self.assertTotals(self.json("trace", "stats", "ours.iolog"), totals)

    def test_we_read_the_log_of_fio(self):
        totals = self.fio_totals("--rw=randrw", "--bsrange=4k-32k", "--size=4m", "--write_iolog=theirs.log")
        self.assertTotals(self.json("trace", "stats", "theirs.log"), totals)


class Features(TraceTest):
    def features(self, *flags):
        # 10 sequential reads of 4 KiB in the first second and 30 in the next, then one write of 1000 bytes.
        times = [i / 10 for i in range(10)] + [1 + i / 40 for i in range(30)]
        text = "".join(f"0,{8 * i},4096,R,{time:.4f}\n" for i, time in enumerate(times)) + "0,1,1000,W,1.9000\n"
        return self.json("trace", "features", self.write("t.spc", text), *flags)

    def test_gray_box(self):
        row, = self.features()
        self.assertEqual((row["read_aligned_rate"], row["read_aligned_rate_deviation"]), (20, 10))
        self.assertEqual((row["read_aligned_bandwidth"], row["read_random_share"]), (20 * 4096, 0))
        self.assertEqual((row["write_unaligned_mean_size"], row["write_unaligned_unaligned_offsets"]), (1000, 1))

    def test_windowed(self):
        first, second = self.features("--set", "windowed", "--window", "1s")
        self.assertEqual((first["container_requests"], first["container_read_bytes"]), (10, 40960))
        self.assertEqual((second["container_written_bytes"], second["container_random_write_rate"]), (1000, 1))
        self.assertNear(second["throughput"], (30 * 4096 + 1000) / 1e6)


@needs_data
class PublicTraces(TraceTest):
    def check(self, path, rows):
        expected = totals_of(rows)
        self.assertTotals(self.json("trace", "stats", path), expected)
        run = self.json("replay", path, "--device", "samsung-pm1735", "--fit", "wrap")["io"]
        self.assertEqual((run["completed"], run["bytes_read"], run["bytes_written"]),
                         (len(rows), expected["bytes_read"], expected["bytes_written"]))

    def test_block_traces(self):
        readers = {
            "msr/*": lambda f: (f[3] == "Read", int(f[5])),
            "cloudphysics/*": lambda f: None if f[0] == "version" else (f[2] == "28", int(f[3])),
            "disksim/*": lambda f: (int(f[4]) % 2 == 1, 512 * int(f[3])),
            "spc/*": lambda f: (f[3] in "Rr", int(f[2])),
        }
        for pattern, reader in readers.items():
            paths = sorted(DATA.glob(pattern))
            self.assertTrue(paths, pattern)
            for path in paths:
                with self.subTest(path.name):
                    rows = [reader(line.replace(",", " ").split()) for line in path.read_text().splitlines()]
                    self.check(path, [row for row in rows if row])

    def test_blkparse(self):
        path = DATA / "blkparse" / "wiscsee.txt"
        events = [f for f in map(str.split, path.read_text().splitlines()) if f[5:6] == ["D"] and f[8:9] == ["+"]]
        stats = self.json("trace", "stats", path)
        for letter, count, amount in (("R", "reads", "bytes_read"), ("W", "writes", "bytes_written")):
            sizes = [512 * int(f[9]) for f in events if letter in f[6]]
            self.assertEqual((stats[count], stats[amount]), (len(sizes), sum(sizes)))
        run = self.json("replay", path, "--device", "samsung-pm1735", "--fit", "wrap")["io"]
        self.assertEqual(run["completed"], stats["requests"])

    def test_interval_traces(self):
        for path in sorted(DATA.glob("video-transcoding/*/*-vm1.csv")):
            rows = [[float(x) for x in row] for row in csv.reader(path.read_text().replace(";", ",").split())]
            amount = sum(min(mib * 2**20, size * rate * 300) for mib, _, _, size, rate in rows)
            stats = self.json("trace", "stats", path)
            self.assertLessEqual(abs(stats["bytes_read"] + stats["bytes_written"] - amount), 512)
