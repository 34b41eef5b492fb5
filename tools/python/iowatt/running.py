"""Runs a study."""
import atexit
import codecs
import collections
import os
import pathlib
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import tty
import warnings
from typing import Any, Mapping, Sequence

from ._program import WARNING, IowattWarning, PathLike, RunError, error_of
from ._scenario import Scenario, setting_words, start
from .study import Study

KEPT_LINES = 200


class Console:
    """Takes the program's standard error: shows its progress bar, passes on what policies print, and keeps the rest."""

    def __init__(self) -> None:
        self.lines: collections.deque[str] = collections.deque(maxlen=KEPT_LINES)
        self.warnings: list[str] = []
        self._decoder = codecs.getincrementaldecoder("utf-8")("replace")
        self._unfinished = ""
        self._bar = ""

    def follow(self, descriptor: int) -> None:
        try:
            while block := os.read(descriptor, 1 << 16):
                self._take(self._decoder.decode(block))
        except OSError:
            pass  # How a terminal says that its program has ended.

    def finish(self) -> None:
        self._take("\n" if self._unfinished else "")
        self._show_bar("")

    def _take(self, text: str) -> None:
        # The program draws its bar as a return, the bar, and "erase the rest of the line".
        pieces = re.split("\r([^\r\n]*)\033\\[K", self._unfinished + text)
        *lines, self._unfinished = "".join(pieces[::2]).split("\n")
        for line in lines:
            if line.startswith(WARNING):
                self.warnings.append(line.removeprefix(WARNING))
            elif not line.startswith("Results and report.html are in"):
                self.lines.append(line)
                if not line.startswith("iowatt: "):
                    self._show_bar("")
                    print(line, file=sys.stderr)
        for bar in pieces[1::2]:
            self._show_bar(bar)

    def _show_bar(self, bar: str) -> None:
        if bar != self._bar:
            print(f"\r{bar:{len(self._bar)}}" + ("" if bar else "\r"), end="", file=sys.stderr, flush=True)
            self._bar = bar


def interrupt(process: "subprocess.Popen[bytes]") -> None:
    """Ctrl-C in a terminal reaches the program too. A notebook's stop button may not."""
    for patience, then in (0.2, signal.SIGINT), (30, signal.SIGKILL):
        try:
            process.wait(patience)
        except subprocess.TimeoutExpired:
            process.send_signal(then)
    process.wait()


def scratch_folder() -> str:
    folder, owner = tempfile.mkdtemp(prefix="iowatt-"), os.getpid()
    atexit.register(lambda: shutil.rmtree(folder, ignore_errors=True) if os.getpid() == owner else None)
    return folder


def run(scenario: Scenario, set: Mapping[str, Any] | None = None, *, out: PathLike | None = None, force: bool = False,
        resume: bool = False, jobs: int | None = None, threads: int | None = None, executor: str | None = None,
        sbatch: Sequence[str] = (), progress: bool | None = None) -> Study:
    """Simulates a scenario, which is the path of a YAML file or a dict of the same keys, as `iowatt run` does.

    `set` changes keys by their dotted paths, and a list as its "policy" or "seed" is swept. A `Policy`, or its class,
    may stand wherever a policy's name may. The results go to `out`; without it, to a folder that is removed when Python
    exits. `progress` shows a bar, by default in a terminal or a notebook. The others are the command's options.

    Raises InputError for a wrong scenario, and RunError if any run fails.
    """
    folder = pathlib.Path(scratch_folder() if out is None else out).absolute()
    options = {"output": folder, "jobs": jobs, "threads": threads, "executor": executor}
    words = [*setting_words(set or {}), *(f"--{name}={value}" for name, value in options.items() if value is not None),
             *(f"--sbatch={option}" for option in sbatch), *["--force"] * force, *["--resume"] * resume]
    if progress is None:
        progress = sys.stderr.isatty() or "ipykernel" in sys.modules

    # The program draws its bar only on a terminal.
    ours, theirs = os.openpty() if progress else os.pipe()
    console = Console()
    try:
        try:
            if progress:
                tty.setraw(theirs)
            process = start("run", scenario, words, stdout=subprocess.DEVNULL, stderr=theirs)
        finally:
            os.close(theirs)
        try:
            console.follow(ours)
            process.wait()
        except BaseException:
            interrupt(process)
            raise
    finally:
        os.close(ours)
        console.finish()

    for message in dict.fromkeys(console.warnings):
        warnings.warn(message, IowattWarning, stacklevel=2)
    if process.returncode == 0:
        return Study(folder)
    error = error_of(process.returncode, console.lines)
    if isinstance(error, RunError) and "runs failed" in str(error) and (folder / "summary.json").exists():
        error.study = Study(folder)
    raise error
