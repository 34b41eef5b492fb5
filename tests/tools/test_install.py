"""The package and the schema."""
import json
import os
import subprocess

import jsonschema
import yaml

from harness import BUILD, SOURCE, ProgramTest


class Install(ProgramTest):
    def shell(self, script, program_folder, **variables):
        done = subprocess.run(["bash", "-euo", "pipefail", "-c", script], cwd=self.folder, capture_output=True,
                              text=True,
                              env={**os.environ, "PATH": f"{program_folder}:{os.environ['PATH']}", **variables})
        self.assertEqual(done.returncode, 0, done.stdout + done.stderr)
        return done.stdout

    def test_the_deb_works_by_itself(self):
        self.shell('cpack --config "$BUILD/CPackConfig.cmake" -B . && dpkg-deb -x iowatt_*.deb root', "",
                   BUILD=str(BUILD))
        self.assertIn("libsimgrid", self.shell("dpkg-deb -f iowatt_*.deb Depends", ""))
        usr = self.folder / "root" / "usr"
        self.assertIn("used the least energy",
                      self.shell("mkdir empty; cd empty; iowatt init; iowatt run scenario.yaml", usr / "bin"))
        self.assertTrue((self.folder / "empty/results/scenario/report.html").exists())
        self.assertIn("\\-\\-resume", (usr / "share/man/man1/iowatt.1").read_text())
        for words, expected in (("iowatt tr", "trace"), ("iowatt trace st", "stats"),
                                ("iowatt run x --res", "--resume"),
                                ("iowatt bench --device samsung-840", "samsung-840-pro")):
            script = f"""source root/usr/share/bash-completion/completions/iowatt; COMP_WORDS=({words})
                         COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _iowatt; echo "${{COMPREPLY[*]}}" """
            self.assertEqual(self.shell(script, usr / "bin").strip(), expected)

    def test_init_overwrites_nothing(self):
        self.write("scenario.yaml", "mine")
        self.refuses("init", saying=["scenario.yaml", "--force"])

    def test_the_schema_accepts_the_examples_and_refuses_a_misspelt_key(self):
        validator = jsonschema.Draft7Validator(json.loads(self.iowatt("schema").stdout))
        for path in [*SOURCE.glob("scenarios/*.yaml"), SOURCE / "tools" / "cli" / "starter.yaml"]:
            scenario = yaml.safe_load(path.read_text().replace("idle_hosts: on", "idle_hosts: 'on'"))
            self.assertEqual([error.message for error in validator.iter_errors(scenario)], [], path)
        scenario["guests"][0]["volumes"][0]["slo"] = {"p98": "1ms"}
        self.assertFalse(validator.is_valid(scenario))
