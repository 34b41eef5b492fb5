"""python3 -m random_scenarios SEED FOLDER writes FOLDER/scenario.yaml and the files that it names."""
import json
import pathlib
import sys

from . import random_scenario, write_inputs

seed, folder = sys.argv[1:]
write_inputs(folder)
pathlib.Path(folder, "scenario.yaml").write_text(json.dumps(random_scenario(int(seed)), indent=1))
