#!/usr/bin/env python3
"""Lists what programs may rely on in a release: interface.py PROGRAM FOLDER > FOLDER/interface.txt

Each line is one fact: a flag, a key, a built-in name, a field of some JSON, or the start of a CSV header.
FOLDER/calls.txt has the commands whose output is described.
"""
import json
import pathlib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile

# Where a release's folder keeps a policy that speaks the newest protocol of that release, as a path from study/.
POLICIES = ("../examples/process/first_fit.py", "mover.py")


def kind_of(value):
    return {bool: "boolean", int: "number", float: "number", str: "text"}[type(value)]


def fields(value, path=""):
    """The path and type of each value within some JSON. The items of a list share a path."""
    if isinstance(value, dict):
        return {field for key, inner in value.items() for field in fields(inner, f"{path}.{key}")}
    if isinstance(value, list):
        return {f"{path}[]"} | {field for item in value for field in fields(item, f"{path}[]")}
    return {path} if value is None else {path, f"{path} is {kind_of(value)}"}


def keys(schema, node, path=""):
    """Each key below `node`, with the forms and choices that it takes."""
    if "$ref" in node:
        return keys(schema, schema["definitions"][node["$ref"].split("/")[-1]], path)
    found = {f"{path} may be {choice}" for choice in node.get("enum", [])}
    for form in node.get("anyOf", []):
        found |= keys(schema, form, path)
    if node.get("type") == "array":
        found.add(f"{path} may be a list")
    # The defaults of a policy are its tuning, which may improve. The others give a stored scenario its meaning.
    if "default" in node and not path.startswith(".policy"):
        found.add(f"{path} is by default {node['default']}")
    properties = node.get("properties", {})
    policies = properties["name"]["enum"] if path == ".policy" and properties else [""]
    for policy in policies:
        for key, inner in properties.items():
            below = f"{path}({policy}).{key}" if policy else f"{path}.{key}"
            found |= {below} if policy and key == "name" else {below} | keys(schema, inner, below)
    return found


class Release:
    def __init__(self, program, folder):
        """`folder` is a copy of a release's files, in which the program may write."""
        self.program, self.folder = program, folder

    def output(self, *words):
        done = subprocess.run([self.program, *words], cwd=self.folder / "study", capture_output=True, text=True)
        if done.returncode != 0:
            raise AssertionError(f"iowatt {shlex.join(words)}: {done.stderr}")
        return done.stdout

    def flags(self):
        facts = set()
        for command in re.findall(r"^  (\w+(?: \w+)?)  ", self.output("--help"), re.M):
            for short, name, value in re.findall(r"^  (?:(-\w) \[ )?(--[\w-]+)(?: \])?( [^\sa-z]| \S+\|)?",
                                                 self.output(*command.split(), "--help"), re.M):
                takes_value = value and name != "--help"
                facts |= {f"flag {command}: {flag}{' VALUE' if takes_value else ''}" for flag in (short, name) if flag}
        return facts

    def keys(self):
        schema = json.loads(self.output("schema"))
        return {f"key {key[1:]}" for key in keys(schema, schema)}

    def names(self):
        return {f"name {kind}: {entry['name']}" for kind in ("devices", "hosts", "policies", "formats", "profiles")
                for entry in json.loads(self.output("list", kind, "--json"))}

    def results(self):
        facts = set()
        for line in (self.folder / "calls.txt").read_text().splitlines():
            if line.startswith("#"):
                continue
            call, _, files = line.partition(" > ")
            printed = self.output(*shlex.split(call))
            for name in files.split():
                text = printed if name.startswith("printed") else (self.folder / "study" / name).read_text()
                facts |= self.describe(name, text)
        return facts

    @staticmethod
    def describe(name, text):
        if name.endswith(".json"):
            # Which keys of a drive are worth fitting is a result, and no part of the format.
            return {f"field {name}: {field}" for field in fields(json.loads(text))
                    if not field.startswith(".parameters.")}
        columns = text.splitlines()[0].split(",")
        # The columns of these two depend on the sweep, so they can only be found by name.
        by_name = name.endswith(("/runs.csv", "/groups.csv"))
        return {f"column {name}: {column}" + ("" if by_name else f" is number {place}")
                for place, column in enumerate(columns, 1)}

    def protocol(self):
        (policy,) = (path for path in POLICIES if (self.folder / "study" / path).exists())
        recorder = {"name": "process", "command": ["sh", "-c", f"tee -a messages | python3 {policy}"]}
        self.output("run", "scenario.yaml", "-o", "recorded", "--set=replications=1", "-j", "1",
                    f"--set=policy={json.dumps(recorder)}")
        messages = map(json.loads, (self.folder / "study" / "messages").read_text().splitlines())
        return {f"protocol {message['type']}: {field}" for message in messages for field in fields(message)}


def main():
    with tempfile.TemporaryDirectory() as scratch:
        release = Release(pathlib.Path(sys.argv[1]).resolve(), shutil.copytree(sys.argv[2], pathlib.Path(scratch, "v")))
        facts = release.flags() | release.keys() | release.names() | release.results() | release.protocol()
    print("\n".join(sorted(facts)))


if __name__ == "__main__":
    main()
