"""What the scripts share that measure the figures of the manual, a section at a time."""
import argparse
import json
import os
import pathlib
import subprocess
import sys
import tempfile
import time
from typing import Any, Callable, Mapping, NamedTuple, Sequence, TypeVar

ROOT = pathlib.Path(__file__).resolve().parents[2]
Rows = list[Sequence[object]]


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measure(command: Sequence[object]) -> Cost:
    """GNU time reports the memory: a child of this process would start with this one's."""
    with tempfile.NamedTemporaryFile("r") as usage:
        start = time.perf_counter()
        done = subprocess.run(["/usr/bin/time", "-f", "%M", "-o", usage.name, *map(str, command)], input="\n",
                              capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise RuntimeError(f"{command[0]} failed: {done.stderr}")
        return Cost(seconds, int(usage.read()) * 1024 / 1e6, done.stdout)


def best_of(rounds: int, commands: dict[str, Sequence[object]]) -> dict[str, Cost]:
    """The commands take turns, so that a busy spell of the machine falls on all of them."""
    costs = [{name: measure(command) for name, command in commands.items()} for _ in range(rounds)]
    return {name: min(one_round[name] for one_round in costs) for name in commands}


def check_targets(targets: Sequence[tuple[str, float, float]]) -> None:
    """Of (label, value, most). Exits with 1 when one is missed."""
    print()
    for label, value, most in targets:
        print(f"{'met   ' if value <= most else 'MISSED'} {value:.3g} {label}; at most {most:g}")
    sys.exit(any(value > most for _, value, most in targets))


class Program:
    """iowatt, with a scratch folder."""

    def __init__(self, program: str, folder: pathlib.Path):
        self.program = program
        self.folder = folder
        self.data = pathlib.Path(os.environ.get("IOWATT_DATA", "")).resolve()

    def text(self, *words: object) -> str:
        done = subprocess.run([self.program, *map(str, words)], capture_output=True, text=True)
        if done.returncode != 0:
            raise RuntimeError(done.stderr)
        return done.stdout

    def run(self, *words: object) -> Any:
        return json.loads(self.text(*words, "--json"))

    def run_command(self, scenario: object, *words: object, name: str = "scenario") -> list[object]:
        """What runs a scenario, which is a file or its content."""
        if isinstance(scenario, dict):
            (self.folder / f"{name}.yaml").write_text(json.dumps(scenario))
            scenario = self.folder / f"{name}.yaml"
        return [self.program, "run", scenario, "-o", self.folder / "results", "--force", "--json", *words]

    def runs(self, scenario: object, *words: object) -> Any:
        return json.loads(self.text(*self.run_command(scenario, *words)[1:]))["runs"]

    def profile(self, name: str, *words: object) -> pathlib.Path:
        """The table of that name, made on first use."""
        if not (self.folder / name).exists():
            self.text("profile", *words, "-o", self.folder / name)
        return self.folder / name


Lab = TypeVar("Lab", bound=Program)


def print_sections(description: str, lab: type[Lab], sections: Mapping[str, Callable[[Lab], Rows]]) -> None:
    """Prints the sections that the command line names, as Markdown tables."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("sections", nargs="+", choices=list(sections))
    parser.add_argument("--iowatt", default=str(ROOT / "build/release/iowatt"), help="the program")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.sections:
            header, *rows = sections[name](lab(arguments.iowatt, pathlib.Path(folder)))
            for row in (header, ["---"] * len(header), *rows):
                print("| " + " | ".join(map(str, row)) + " |")
            print(flush=True)
