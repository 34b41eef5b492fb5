"""Files that earlier releases wrote, in tests/formats/VERSION. They never change."""
import json
import shutil

from harness import SOURCE, ProgramTest


def paths_in(value, prefix=""):
    if not isinstance(value, dict):
        return {prefix}
    return {path for key, inner in value.items() for path in paths_in(inner, f"{prefix}.{key}")}


class Formats(ProgramTest):
    def test_the_files_of_each_version_open_whole(self):
        for source in sorted((SOURCE / "tests" / "formats").iterdir()):
            old = shutil.copytree(source, self.folder / source.name)
            self.iowatt("report", old)
            self.assertIn("first-fit used the least energy", (old / "report.html").read_text())
            # A model may be corrected, which moves the figures of the I/O, but not those of the idle hosts.
            self.iowatt("check", old / "scenario.yaml", "--against", old / "expected.json",
                        "--tolerance=50%", "--tolerance=energy_j.host_idle=0")
            repeated = self.json("run", old / "manifest.json")["runs"]
            for then, now in zip(json.loads((old / "summary.json").read_text())["runs"], repeated, strict=True):
                self.assertLessEqual(paths_in(then), paths_in(now))
                self.assertEqual(then["name"], now["name"])
            self.assertNear(float(self.iowatt("predict", old / "model.json",
                                              self.write("t.csv", "iops\n500\n")).stdout), 0.05)
