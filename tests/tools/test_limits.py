"""Input past a limit is refused, with the limit named."""
import sys

from harness import IOWATT, SOURCE, ProgramTest

sys.path.append(str(SOURCE / "tools" / "scripts"))
import bench_limits  # noqa: E402


class Limits(ProgramTest):
    def test_each_is_named(self):
        for case in bench_limits.cases():
            with self.subTest(case[0]):
                named, message, _, _ = bench_limits.refusal(IOWATT, self.folder, case)
                self.assertTrue(named, message)
