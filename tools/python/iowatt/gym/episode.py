"""One run of the program, whose policy is this process."""
import json
import os
import pathlib
import select
import shutil
import socket
import subprocess
import tempfile
import warnings
import weakref
from typing import Any, Mapping

from .._program import WARNING, Error, InputError, IowattWarning, error_of
from .._scenario import Scenario, setting_words, start
from ..policy import PROTOCOL_VERSION

LONGEST_SOCKET_FOLDER = 70  # A socket's whole path has at most 107 bytes.


def policy_setting(address: object) -> dict[str, Any]:
    return {"policy": {"name": "process", "label": "agent", "socket": str(address), "timeout": "1000000s"}}


def single_run_settings(scenario: Scenario, settings: Mapping[str, Any], cwd: str) -> dict[str, Any]:
    """Has the program check the scenario, and returns the settings under which a seed makes one run of it."""
    for pinned in dict(settings), {**settings, "replications": 1}:
        words = [*setting_words({**pinned, **policy_setting("socket"), "seed": 1}), "--json"]
        check = start("validate", scenario, words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, cwd=cwd)
        output, errors = check.communicate()
        lines = errors.decode(errors="replace").splitlines()
        if check.returncode != 0 and "replications" not in pinned:
            raise error_of(check.returncode, lines)
        if check.returncode == 0 and json.loads(output)["runs"] == 1:
            for line in lines:
                warnings.warn(line.removeprefix(WARNING), IowattWarning, stacklevel=3)
            return pinned
    raise InputError("the scenario sweeps more than its policy and seed: choose a value for each other key with set=")


def clean_up(owner: int, folder: pathlib.Path, sockets: list[socket.socket],
             processes: "list[subprocess.Popen[bytes]]") -> None:
    if os.getpid() != owner:
        return
    for process in processes:
        process.terminate()
        process.wait()
    for each in sockets:
        each.close()
    shutil.rmtree(folder, ignore_errors=True)


class Episode:
    """The program and its files go with `close`, with this object, or with Python."""

    def __init__(self, scenario: Scenario, settings: Mapping[str, Any], cwd: str, follows_guests: bool):
        short = len(os.fsencode(tempfile.gettempdir())) <= LONGEST_SOCKET_FOLDER
        self._folder = pathlib.Path(tempfile.mkdtemp(prefix="iowatt-", dir=None if short else "/tmp"))
        self._sockets = [socket.socket(socket.AF_UNIX)]
        self._processes: "list[subprocess.Popen[bytes]]" = []
        self.close = weakref.finalize(self, clean_up, os.getpid(), self._folder, self._sockets, self._processes)
        listener = self._sockets[0]
        listener.bind(str(self._folder / "socket"))
        listener.listen()
        words = [*setting_words({**settings, **policy_setting(self._folder / "socket")}),
                 f"--output={self._folder / 'results'}", "--threads=1"]
        with open(self._folder / "errors", "wb") as errors:
            self._processes.append(start("run", scenario, words, stdout=subprocess.DEVNULL, stderr=errors, cwd=cwd))
        waiting = select.poll()
        waiting.register(listener, select.POLLIN)
        while not waiting.poll(50):
            if self._processes[0].poll() is not None:
                raise self._failure()
        self._sockets.append(listener.accept()[0])
        self._receive()
        self.first = self.exchange({"version": PROTOCOL_VERSION, "rebalances": False, "follows_guests": follows_guests})

    def exchange(self, answer: Mapping[str, Any]) -> dict[str, Any]:
        """Answers the last question, and returns the next."""
        try:
            self._sockets[1].sendall(json.dumps(answer).encode() + b"\n")
            return self._receive()
        except ConnectionError:
            raise self._failure() from None

    def _receive(self) -> dict[str, Any]:
        # The program sends nothing after a question until it has its answer.
        blocks = [b""]
        while not blocks[-1].endswith(b"\n"):
            blocks.append(self._sockets[1].recv(1 << 16))
            if not blocks[-1]:
                raise self._failure()
        message: dict[str, Any] = json.loads(b"".join(blocks))
        return message

    def _failure(self) -> Error:
        code = self._processes[0].wait()
        error = error_of(code, (self._folder / "errors").read_text(errors="replace").splitlines())
        self.close()
        return error
