"""What the tests of every stored release share. See README.md."""
import json
import shutil
import subprocess

from harness import BUILD, IOWATT, SOURCE, ProgramTest
from interface import Release


def figure(run, path):
    for key in path.split("."):
        run = run[key]
    return run


class StoredRelease(ProgramTest):
    """Works on `self.old`, a copy of the folder RELEASE."""
    RELEASE = ""

    def setUp(self):
        super().setUp()
        self.old = shutil.copytree(SOURCE / "tests" / "formats" / self.RELEASE, self.folder / "old")
        self.study = self.old / "study"
        self.summary = json.loads((self.study / "summary.json").read_text())
        self.today = Release(IOWATT, self.old)

    def compile_against_todays_headers(self):
        """Installs today's build, checks the release's names against it, and builds its plug-in in built/."""
        for words in (["cmake", "--install", BUILD, "--prefix", "prefix"],
                      ["c++", "-std=c++20", "-fsyntax-only", "-Iprefix/include/iowatt", "old/headers.cpp"],
                      ["cmake", "-GNinja", "-S", "old/examples/plugin", "-B", "built",
                       f"-DCMAKE_PREFIX_PATH={self.folder}/prefix"], ["cmake", "--build", "built"]):
            done = subprocess.run(words, cwd=self.folder, capture_output=True, text=True)
            self.assertEqual(done.returncode, 0, done.stdout + done.stderr)


class Interface:
    """For a StoredRelease: each fact of its interface.txt still holds."""

    def assert_kept(self, kinds, today):
        promised = [line for line in (self.old / "interface.txt").read_text().splitlines() if line.startswith(kinds)]
        self.assertGreater(len(promised), 50)
        self.assertEqual([fact for fact in promised if fact not in today], [])

    def test_commands_and_flags(self):
        self.assert_kept("flag", self.today.flags())

    def test_scenario_keys(self):
        self.assert_kept("key", self.today.keys())

    def test_built_in_names(self):
        self.assert_kept("name", self.today.names())

    def test_result_fields_and_columns(self):
        self.assert_kept(("field", "column"), self.today.results())

    def test_the_policy_protocol(self):
        self.assert_kept("protocol", self.today.protocol())
