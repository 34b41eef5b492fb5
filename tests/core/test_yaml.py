"""Scenarios beside PyYAML's reading of them."""
import json
import random
import subprocess

import yaml

from harness import IOWATT, ProgramTest

SCENARIO = """duration: 1s
description: 'two groups'   # of guests
hosts:
  - &rack {name: "rack", model: hp-ml110-g5}
  - {<<: *rack, name: spare}
guests:
  - name: "web"
    cpu: 30%
  - name: db
    volumes: []
    count: 2
idle_timeout: 5s
"""
SLIPS = ["", "", *"\"\"''[]{},:#&*|>- \n", "\n---\n", "\n...\n", "\n---\n---\n"]


def as_text(value):
    if isinstance(value, dict):
        return {key: as_text(inner) for key, inner in value.items()}
    return [as_text(item) for item in value] if isinstance(value, list) else str(value)


class Yaml(ProgramTest):
    def test_a_mutated_scenario_is_refused_or_read_as_pyyaml_reads_it(self):
        draw = random.Random(1)
        accepted = 0
        for _ in range(150):
            at = draw.randrange(len(SCENARIO))
            text = SCENARIO[:at] + draw.choice(SLIPS) + SCENARIO[at + draw.randrange(2):]
            self.write("s.yaml", text)
            code = subprocess.run([IOWATT, "run", "s.yaml", "-o", "out", "--force"], cwd=self.folder,
                                  capture_output=True).returncode
            self.assertIn(code, (0, 2), text)
            if code == 0:
                with self.subTest(text):
                    (theirs,) = (document for document in yaml.safe_load_all(text) if document is not None)
                    ours = json.loads((self.folder / "out" / "manifest.json").read_text())["scenario"]
                    self.assertEqual(as_text(ours), as_text(theirs))
                    accepted += 1
        self.assertGreater(accepted, 10)

    def test_an_open_quote_and_a_third_document_are_errors_with_their_line(self):
        self.refuses("validate", self.write("s.yaml", SCENARIO.replace("name: db", 'name: "db')),
                     saying=["s.yaml:9", "never closes"])
        self.refuses("validate", self.write("s.yaml", SCENARIO + "---\n---\nreplications: 3\n"),
                     saying=["s.yaml:15", "second YAML document"])

    def test_a_trace_may_be_set_over_a_plain_share(self):
        self.write("load", "50\n")
        runs = [self.json("run", self.write("s.yaml", SCENARIO), f"--set=guests.0.{setting}")["runs"]
                for setting in ("cpu.trace=load", "cpu=50%")]
        self.assertEqual(runs[0], runs[1])
