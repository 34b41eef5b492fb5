"""What the tests that drive the real program share."""
import json
import os
import pathlib
import subprocess
import tempfile
import unittest

SOURCE = pathlib.Path(os.environ.get("IOWATT_SOURCE", pathlib.Path(__file__).resolve().parents[2]))
BUILD = pathlib.Path(os.environ.get("IOWATT_BUILD", SOURCE / "build" / "dev"))
IOWATT = os.environ.get("IOWATT", str(BUILD / "iowatt"))
DATA = pathlib.Path(os.environ["IOWATT_DATA"]).resolve() if os.environ.get("IOWATT_DATA") else None

needs_data = unittest.skipUnless(DATA, "IOWATT_DATA is not set")


class ProgramTest(unittest.TestCase):
    """Runs iowatt in a temporary folder of its own."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory(prefix="iowatt-test-")
        self.addCleanup(scratch.cleanup)
        self.folder = pathlib.Path(scratch.name)
        os.environ["IOWATT_CACHE"] = str(self.folder / "cache")

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def iowatt(self, *words, code=0, timeout=900, **options):
        """The finished process, whose exit code must be `code`."""
        done = subprocess.run([IOWATT, *map(str, words)], cwd=self.folder, capture_output=True, text=True,
                              errors="replace", timeout=timeout, **options)
        self.assertEqual(done.returncode, code, done.stderr + done.stdout[-2000:])
        return done

    def json(self, *words, **options):
        return json.loads(self.iowatt(*words, "--json", **options).stdout)

    def refuses(self, *words, saying=()):
        """Expects exit code 2 and each of `saying` in the message."""
        message = self.iowatt(*words, code=2).stderr
        for part in saying:
            self.assertIn(part, message)

    def assertNear(self, got, expected, share=1e-9, what=""):
        self.assertLessEqual(abs(got - expected), share * abs(expected),
                             f"{got} is not within {share} of {expected} {what}")
