"""An archive is read whole or refused."""
import io
import subprocess
import tarfile
import zipfile

from harness import ProgramTest


def rows(volume):
    return "".join(f"{10 ** 17 + i},{volume},0,Read,{i * 4096},4096,1\n" for i in range(500)).encode()


def packed(tool, data, *words):
    return subprocess.run([tool, "-c", *words], input=data, capture_output=True, check=True).stdout


def tar_of(members):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w") as archive:
        for name, data in members.items():
            info = tarfile.TarInfo(name)
            info.size = len(data)
            archive.addfile(info, io.BytesIO(data))
    return file.getvalue()


def zip_of(members):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return file.getvalue()


class Archives(ProgramTest):
    def reads(self, content):
        return self.json("trace", "stats", self.write("file", content))["reads"]

    def assert_damaged(self, content):
        self.refuses("trace", "stats", self.write("file", content), saying=["truncated or damaged"])

    def test_joined_streams_are_read_and_a_damaged_second_one_is_refused(self):
        for tool in ("gzip", "bzip2", "xz", "zstd", "lz4"):
            with self.subTest(tool):
                first, second = packed(tool, rows("a")), packed(tool, rows("b"))
                self.assertEqual(self.reads(first + second + bytes(9)), 1000)
                self.assert_damaged(first + b"?" + second[1:])
                self.assert_damaged(first + second[:-3])

    def test_joined_tar_files(self):
        first, second = tar_of({"a": rows("a")}), tar_of({"b": rows("b")})
        self.assertEqual(self.reads(first + second), 1000)
        self.assertEqual(self.reads(packed("gzip", first) + packed("gzip", second)), 1000)

    def test_a_damaged_header_of_a_member(self):
        members = {"a": rows("a"), "b": rows("b"), "c": rows("c")}
        whole = tar_of(members)
        at = whole.index(b"b\0\0\0\0")
        for header in (bytes(512), b"?" * 512):
            self.assert_damaged(whole[:at] + header + whole[at + 512:])
        whole = zip_of(members)
        self.assertEqual(self.reads(whole), 1500)
        at = whole.index(b"PK\3\4", 4)
        for damaged in (whole[:at] + b"??" + whole[at + 2:], whole + whole, whole[:at]):
            self.assert_damaged(damaged)

    def test_a_long_window_of_zstd(self):
        self.assertEqual(self.reads(packed("zstd", rows("a"), "--long=30")), 500)

    def test_alibabas_list_of_sizes_is_left_out(self):
        self.assertEqual(self.reads(tar_of({"x/device_size.csv": b"0,536870912000\n",
                                            "x/io_traces.csv": b"0,R,126703661056,4096,1577808000000046\n"})), 1)
