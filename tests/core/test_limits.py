"""Input past a limit is refused, with the limit named."""
import sys

from harness import IOWATT, SOURCE, ProgramTest

sys.path.append(str(SOURCE / "tools" / "benchmarks"))
import limits  # noqa: E402


class Limits(ProgramTest):
    def test_each_is_named(self):
        for case in limits.cases():
            with self.subTest(case[0]):
                named, message, _, _ = limits.refusal(IOWATT, self.folder, case)
                self.assertTrue(named, message)
