"""The random scenarios on which the laws are tried leave no key of the schema out, unless it is listed here."""
import json
import unittest

from harness import SOURCE
from random_scenarios import random_scenario

SEEDS = range(1000)

# A key is named by its map in the schema's `definitions`. A policy's own keys are under "policy".
NOT_DRAWN = {
    "sweep": "It makes a study of several runs. The laws that compare runs add one",
    "replications": "It only repeats a run with further seeds, and every scenario has a seed of its own",
    "baseline": "It chooses the run that others are compared with, and changes none",
    "policy.library": "It needs a compiler. A plug-in sees what `process` does; test_plugins.py runs one",
    "policy.socket": "It needs a server. It carries the same lines as `command`; the Gym environment uses it",
    "policy.model": "It replaces the training that is drawn by a file of the same; test_interference.py gives one",
    "policy.training.device": "Only `iowatt profile` takes it. A policy is trained for the scenario's own drives",
    "policy.training.length": "Only `iowatt profile` takes it. A policy passes on its own `length`",
    "carbon.unit": "It says how a CPU load is written, and prices and grams are none",
    "carbon.default": "It is the load of a guest that has no rows, and prices and grams belong to no guest",
    "carbon.keep_first_report": "It is for iostat's reports, which hold no prices or grams",
}
NOT_DRAWN_POLICIES = {"plugin"}


class Schema:
    def __init__(self):
        self.root = json.loads((SOURCE / "scenarios/scenario.schema.json").read_text())

    def maps(self, node, name):
        """The maps that a value of `node` may be, or be a list of, each with the prefix of its keys' names."""
        if "$ref" in node:
            shared = node["$ref"].rpartition("/")[2]
            # The schema numbers the maps of unlike keys that have one name, as the policies' `training` do.
            prefix = "policy.training." if shared.startswith("training") else f"{shared}."
            yield from self.maps(self.root["definitions"][shared], prefix)
        if "properties" in node:
            yield name, node["properties"]
        for other in [*node.get("anyOf", []), *([node["items"]] if "items" in node else [])]:
            yield from self.maps(other, name)

    def keys(self, node, name=""):
        """Every key that may stand in or below `node`."""
        for prefix, properties in self.maps(node, name):
            for key, inner in properties.items():
                yield prefix + key
                yield from self.keys(inner, f"{prefix}{key}.")

    def keys_in(self, value, node, name=""):
        """The keys that stand in or below `value`, which is one of `node`."""
        if isinstance(value, list):
            for item in value:
                yield from self.keys_in(item, node, name)
        elif isinstance(value, dict):
            for prefix, properties in self.maps(node, name):
                for key in value.keys() & properties.keys():
                    yield prefix + key
                    if isinstance(value[key], (dict, list)):
                        yield from self.keys_in(value[key], properties[key], f"{prefix}{key}.")


class Coverage(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.schema = Schema()
        cls.scenarios = [random_scenario(seed) for seed in SEEDS]
        cls.keys = set(cls.schema.keys(cls.schema.root))
        cls.drawn = {key for scenario in cls.scenarios for key in cls.schema.keys_in(scenario, cls.schema.root)}

    def test_each_key_is_drawn_or_listed(self):
        self.assertLessEqual({"duration", "drive.rpm", "policy.headroom", "policy.training.mixes"}, self.drawn)
        self.assertEqual(sorted(self.keys - self.drawn - NOT_DRAWN.keys()), [])

    def test_no_listed_key_is_drawn_or_gone(self):
        self.assertEqual([key for key in NOT_DRAWN if key in self.drawn or key not in self.keys], [])

    def test_each_policy_is_drawn(self):
        names = set(self.schema.root["properties"]["policy"]["anyOf"][0]["enum"])
        self.assertEqual(names - {scenario["policy"]["name"] for scenario in self.scenarios}, NOT_DRAWN_POLICIES)

    def test_a_seed_gives_one_scenario(self):
        """A law may change the scenario that it is given, and must not change the next one."""
        for seed in SEEDS[:50]:
            random_scenario(seed)["hosts"][0]["devices"][0].clear()
            self.assertEqual(random_scenario(seed), self.scenarios[seed])
