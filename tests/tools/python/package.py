"""What the tests of the Python package share."""
import os
import pathlib

from harness import IOWATT, ProgramTest

os.environ["IOWATT"] = IOWATT

HOST = {"cores": 4, "mips": 1000, "memory": "16GiB", "idle_power": "100W", "max_power": "200W", "io_cpu": "none"}
# Two guests that each take a quarter of a host for 100 s: 150 W on one host, or 125 W on each of two.
SCENARIO = {"duration": "100s", "hosts": [{"name": "h", "count": 3, "model": HOST}],
            "guests": [{"name": "vm", "count": 2, "cores": 2, "cpu": 0.5}]}


def programs_below(folder):
    """The ids of the processes whose command line names the folder."""
    found = []
    for process in pathlib.Path("/proc").glob("[0-9]*"):
        try:
            if os.fsencode(folder) in (process / "cmdline").read_bytes() and int(process.name) != os.getpid():
                found.append(int(process.name))
        except OSError:
            pass  # It has just ended.
    return found


class PackageTest(ProgramTest):
    """Works in its temporary folder."""

    def setUp(self):
        super().setUp()
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(self.folder)
