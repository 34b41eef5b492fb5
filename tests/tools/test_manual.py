"""The manual: its generated pages, its links, and the commands that it shows."""
import json
import re
import shutil
import subprocess
import sys

from harness import IOWATT, SOURCE, ProgramTest

GENERATED = {"docs/reference/keys.md": ["manual", "keys"], "docs/reference/commands.md": ["manual", "commands"],
             "docs/reference/results.md": ["manual", "results"], "scenarios/scenario.schema.json": ["schema"]}
FOLLOWED = ["docs/tutorial.md", "docs/guides/monitoring.md", "docs/guides/sizing.md", "docs/guides/costs.md",
            "docs/guides/slow-guest.md"]
PAGES = sorted(SOURCE.glob("docs/**/*.md"))


def paths_in(value, prefix=""):
    if not isinstance(value, dict) or prefix == "parameters.":
        return {prefix[:-1]}
    return {path for key, inner in value.items() for path in paths_in(inner, f"{prefix}{key}.")}


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


class Manual(ProgramTest):
    def test_the_generated_pages_are_current(self):
        for path, words in GENERATED.items():
            self.assertTrue((SOURCE / path).read_text() == self.iowatt(*words).stdout,
                            f"{path} is stale: iowatt {' '.join(words)} -o {path}")

    def test_limits_are_written_for_people(self):
        self.assertEqual(re.findall(r"at (?:least|most) \S*(?:\d{7}|\de[-+])\S*", self.iowatt("manual", "keys").stdout),
                         [])

    def test_the_dictionary_has_what_a_study_writes_and_nothing_else(self):
        sections = re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", self.iowatt("manual", "results").stdout, re.M)
        described = {name: set(re.findall(r"^\| `(\S+)` \|", text, re.M)) for name, text in sections}
        shutil.copytree(SOURCE / "tests/formats/1/study", self.folder / "in")
        # An objective that is missed gives every table a row.
        self.iowatt("run", "in/scenario.yaml", "-o", "out", "--set=guests.web.volumes.0.slo.p99=1us",
                    *(f"--set=hosts.0.model.{key}" for key in ("purchase=1", "embodied_carbon=1t", "service_life=5y")))
        summary = json.loads((self.folder / "out" / "summary.json").read_text())
        written = {"summary.json": set(summary), "A run": paths_in(summary["runs"][0]),
                   "A group": set(summary["groups"][1])}
        # That study has features which leave it no floor.
        self.write("plain.yaml", "{duration: 1s, hosts: [{model: dell-r740}], guests: [{cores: 1}]}")
        written["A run"] |= paths_in(json.loads(self.iowatt("run", "plain.yaml", "--json").stdout)["runs"][0])
        parts = "|".join(part for part in summary["runs"][0]["energy_j"] if part != "total")
        for table in set((self.folder / "out").glob("*.csv")) - {self.folder / "out" / "runs.csv"}:
            header = re.sub(f"energy_({parts})_j", "energy_PART_j", table.read_text().splitlines()[0])
            written[table.name] = set(header.split(",")) - {"policy"}
        for name in written.keys() | described.keys():
            self.assertEqual(described.get(name, set()), written.get(name), name)

    def test_links_lead_somewhere(self):
        for page in [SOURCE / "README.md", *PAGES]:
            for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
                target = page.parent / path if path else page
                self.assertTrue(target.exists() and (not anchor or anchor in anchors(target)),
                                f"{page.name}: {path}#{anchor}")

    def test_the_index_names_every_page(self):
        index = (SOURCE / "docs" / "index.md").read_text()
        self.assertEqual([page.name for page in PAGES if f"({page.relative_to(SOURCE / 'docs')})" not in index],
                         ["index.md"])

    def test_pages_show_what_their_commands_print(self):
        """But for the figures, which move with the models, and which refresh.sh renews."""
        def words(text):
            return re.sub(r"[-+]*\d[\d.,]*( [a-zA-Z]{1,3}\b)?", "N", text).split()

        for page in FOLLOWED:
            copy = shutil.copy(SOURCE / page, self.folder / "page.md")
            subprocess.run([sys.executable, SOURCE / "tools/manual/follow_page.py", IOWATT, copy], check=True)
            self.assertEqual(words((SOURCE / page).read_text()), words(copy.read_text()),
                             f"stale: tools/manual/follow_page.py {IOWATT} {page}")
