"""The base class of policies in Python, and its side of the protocol."""
import abc
import dataclasses
import json
import operator
import os
import random
import sys
from typing import Any, Iterable, Mapping

from .cluster import Cluster, Guest, Placement

PROTOCOL_VERSION = 2


@dataclasses.dataclass(frozen=True)
class Move:
    """Migrates a guest, its volumes or both. `copy_bytes_per_s` paces the copying of volumes.

    The `reason` of any action, a few words, goes to events.csv.
    """

    guest: int
    to: Placement
    copy_bytes_per_s: float | None = None
    reason: str = ""


@dataclasses.dataclass(frozen=True)
class SwitchOn:
    host: int
    reason: str = ""


@dataclasses.dataclass(frozen=True)
class SwitchOff:
    host: int
    reason: str = ""


Action = Move | SwitchOn | SwitchOff


class Policy(abc.ABC):
    """Decides where guests and their volumes go. It sees the cluster, and never changes it.

    Each run gets a copy of its own, in a process of its own, so nothing that it stores comes back to the caller.
    """

    label: str | None = None
    """Its name in results; by default that of its class."""
    interval: str | None = None
    """The simulated time between calls of `rebalance`, such as "5min"; by default the scenario's `step`."""
    timeout: str = "60s"
    """The most wall-clock time that one call may take."""
    reason: str = ""
    """`place` may say here, in a few words, why it answers as it does. It goes to events.csv."""

    # These are set before `start` is called.
    seed: int
    random: random.Random
    """Seeded by the run, so that a study repeats."""
    options: dict[str, Any]
    """The scenario's `options`, when it names the policy as a program."""

    def start(self) -> None:
        """Called before the run begins."""

    @abc.abstractmethod
    def place(self, guest: Guest, cluster: Cluster) -> Placement | None:
        """Where the guest should start, or None to reject it."""

    def rebalance(self, cluster: Cluster) -> Iterable[Action] | None:
        """What to move or switch now. The program refuses, and counts, what does not fit."""
        return None

    def finish(self, run: Mapping[str, Any]) -> None:
        """Called at the end, with the run's figures as summary.json has them."""

    def serve(self) -> None:
        """Speaks the protocol on the standard streams, for a script that a scenario names as a `process` policy."""
        # What the policy prints must not be taken for an answer.
        sys.stdout.flush()
        answers = os.fdopen(os.dup(1), "w")
        os.dup2(2, 1)
        sys.stdout = sys.stderr
        cluster = Cluster()
        for line in sys.stdin.buffer:
            print(json.dumps(answer(self, json.loads(line), cluster)), file=answers, flush=True)


def placement_fields(placement: Placement | None) -> dict[str, Any]:
    if placement is None:
        return {"host": None}
    if not isinstance(placement, Placement):
        raise TypeError(f"{placement!r} is no Placement: return cluster.place_on(guest, host), or None")
    return {"host": operator.index(placement.host), "devices": [operator.index(id) for id in placement.devices],
            "mirrors": [None if id is None else operator.index(id) for id in placement.mirrors]}


def reason_fields(reason: str) -> dict[str, Any]:
    return {"reason": str(reason)} if reason else {}


def action_fields(action: Action) -> dict[str, Any]:
    if isinstance(action, Move):
        pace = {} if action.copy_bytes_per_s is None else {"copy_bytes_per_s": float(action.copy_bytes_per_s)}
        return {"type": "move", "guest": operator.index(action.guest), **placement_fields(action.to), **pace,
                **reason_fields(action.reason)}
    if isinstance(action, SwitchOn | SwitchOff):
        return {"type": "switch_on" if isinstance(action, SwitchOn) else "switch_off",
                "host": operator.index(action.host), **reason_fields(action.reason)}
    raise TypeError(f"{action!r} is none of Move, SwitchOn and SwitchOff")


def answer(policy: Policy, message: Mapping[str, Any], cluster: Cluster) -> dict[str, Any]:
    if message["type"] == "hello":
        policy.seed, policy.random = message["seed"], random.Random(message["seed"])
        policy.options = {**getattr(policy, "options", {}), **(message["options"] or {})}
        policy.start()
        return {"version": PROTOCOL_VERSION, "rebalances": type(policy).rebalance is not Policy.rebalance}
    if message["type"] == "end":
        policy.finish(message["run"])
        return {}
    cluster.update(message)
    if message["type"] == "place":
        policy.reason = ""
        placement = policy.place(cluster.guests[message["guest"]], cluster)
        return {**placement_fields(placement), **reason_fields(policy.reason)}
    return {"actions": [action_fields(action) for action in policy.rebalance(cluster) or ()]}
