"""The folders include each other in one direction only, as docs/reference/architecture.md lists them."""
import collections
import graphlib
import pathlib
import re
import unittest

from harness import SOURCE

# From the top down. A folder may include itself and the rows below it.
ROWS = [["tools"], ["sim/study"], ["sim/calibration", "sim/profiling"], ["sim/results"], ["sim/engine"], ["sim/io"],
        ["sim/scenario"], ["placement"], ["energy"], ["devices", "workloads", "learn"], ["core"]]
ROW_OF = {folder: number for number, row in enumerate(ROWS) for folder in row}


def includes():
    """Each pair of a source file and a file of ours that it includes, as paths from the top."""
    for top in sorted({folder.split("/")[0] for folder in ROW_OF}):
        for path in sorted((SOURCE / top).rglob("*")):
            if path.suffix in (".h", ".cpp"):
                for name in re.findall(r'^#include "([^"]+)"', path.read_text(), re.MULTILINE):
                    yield path.relative_to(SOURCE), pathlib.Path(name)


def layer(path):
    (folder,) = (folder for folder in ROW_OF if path.is_relative_to(folder))
    return folder


def where_they_part(one, other):
    """The folders of two files, each cut off just below the folder that holds both."""
    shared = next(folder for folder in one.parents if other.is_relative_to(folder))
    return [pathlib.Path(*path.parent.parts[:len(shared.parts) + 1]) for path in (one, other)]


class Layout(unittest.TestCase):
    def test_a_folder_includes_only_the_rows_below_it(self):
        upward = [f"{file} includes {header}" for file, header in includes()
                  if layer(file) != layer(header) and ROW_OF[layer(header)] <= ROW_OF[layer(file)]]
        self.assertEqual(upward, [])

    def test_no_folders_include_each_other(self):
        needs = {}
        for file, header in includes():
            user, used = where_they_part(file, header)
            if user != used:
                needs.setdefault(user, set()).add(used)
        self.assertIn(pathlib.Path("sim/io"), needs[pathlib.Path("sim/engine")])
        graphlib.TopologicalSorter(needs).prepare()  # Raises CycleError, which names the folders.

    def test_only_the_top_of_sim_io_is_seen_from_outside(self):
        seen = {header.parent for file, header in includes() if layer(header) == "sim/io" and layer(file) != "sim/io"}
        self.assertEqual(seen, {pathlib.Path("sim/io")})

    def test_simgrid_stays_in_its_folder_of_the_engine(self):
        users = {file.parent for file, _ in includes() if "#include <simgrid" in (SOURCE / file).read_text()}
        self.assertEqual(users, {pathlib.Path("sim/engine/simgrid")})

    def test_a_folder_can_be_taken_in_at_a_glance(self):
        """A header and its source count as one."""
        subjects = collections.Counter(path.parent for path in {file.with_suffix("") for file, _ in includes()})
        self.assertEqual({str(folder): count for folder, count in subjects.items() if count > 20}, {})

    def test_no_two_headers_define_a_type_of_one_name_in_one_namespace(self):
        """The linker would give one the other's constructor, and say nothing."""
        headers = {file for file, _ in includes() if file.suffix == ".h"} | {header for _, header in includes()}
        names = collections.Counter()
        for text in ((SOURCE / header).read_text() for header in headers):
            namespace = re.findall(r"^namespace (iowatt[\w:]*)", text, re.MULTILINE)[-1:]
            names.update((*namespace, name) for name in re.findall(
                r"^(?:class|struct|enum class) (\w+)[^;<\n]*\{", text, re.MULTILINE))
        self.assertIn(("iowatt", "Request"), names)
        self.assertEqual([name for name, count in names.items() if count > 1], [])
