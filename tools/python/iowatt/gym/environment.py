"""The environment."""
import dataclasses
import operator
import os
from typing import Any, Callable, Mapping

import gymnasium
import numpy
from numpy.typing import NDArray

from .._program import InputError
from .._scenario import Scenario
from ..cluster import Cluster, Guest
from ..policy import placement_fields
from .episode import Episode, single_run_settings
from .observation import Observation, Observer


@dataclasses.dataclass(frozen=True)
class Step:
    """What happened from one placement to the next, or to the end of the run."""

    elapsed_s: float
    energy_j: float
    violated_s: float
    """The time for which volumes missed their objectives, summed over them. It is counted as each window ends."""
    rejected: bool
    """The action placed no guest."""
    cluster: Cluster


@dataclasses.dataclass(frozen=True)
class Reward:
    """Minus the kilowatt-hours of a step, with violations and rejections priced in the same unit."""

    per_violated_hour: float = 1.0
    per_rejection: float = 10.0

    def __call__(self, step: Step) -> float:
        return -(step.energy_j / 3.6e6 + self.per_violated_hour * step.violated_s / 3600
                 + self.per_rejection * step.rejected)


class PlacementEnv(gymnasium.Env[Observation, numpy.int64]):
    """An episode is a run of `scenario`, a path or a dict, and a step places the guest that has arrived.

    `set` changes keys as in `iowatt.run`. `reward` is any function of a `Step`. `reset(seed=N)` runs the scenario with
    the seed N. An action that the mask rules out rejects the guest. The last step's info holds the `run`'s figures.
    """

    metadata: dict[str, Any] = {"render_modes": []}

    def __init__(self, scenario: Scenario, set: Mapping[str, Any] | None = None, *,
                 reward: Callable[[Step], float] = Reward(), follows_guests: bool = False, render_mode: None = None):
        self._episode: Episode | None = None
        self._scenario, self._reward, self._cwd = scenario, reward, os.getcwd()
        self._follows_guests = follows_guests
        self._settings = single_run_settings(scenario, set or {}, self._cwd)
        self.cluster = Cluster()
        """For observations and rewards of your own. Guests that run stay up to date only with `follows_guests`."""
        self.guest: Guest | None = None
        """The one that the next step places."""
        # The hardware, and so the size of the spaces, is known once a run has begun.
        self._begin(1)
        self.close()
        self._observer = Observer(self.cluster)
        self.observation_space = self._observer.space
        self.action_space = gymnasium.spaces.Discrete(len(self._observer.slots) + 1)
        self._mask: NDArray[numpy.int8] = numpy.zeros(len(self._observer.slots) + 1, numpy.int8)
        self._totals = (0.0, 0.0, 0.0)

    @property
    def slots(self) -> list[tuple[int, int]]:
        """The ids of the host and the drive of each action but the last. The drive is -1 for a host with none."""
        return self._observer.slots

    def action_masks(self) -> NDArray[numpy.bool_]:
        """The valid actions, as sb3-contrib's MaskablePPO asks for them."""
        return self._mask.astype(bool)

    def reset(self, *, seed: int | None = None,
              options: dict[str, Any] | None = None) -> tuple[Observation, dict[str, Any]]:
        super().reset(seed=seed)
        message = self._begin(int(self.np_random.integers(2 ** 31)) if seed is None else seed)
        self._observer.update(self.cluster, message)
        self._totals = (0.0, 0.0, 0.0)
        return self._observe()

    def step(self, action: int | numpy.int64) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        if self._episode is None or self.guest is None:
            raise gymnasium.error.ResetNeeded("no episode is under way: call reset()")
        slot = operator.index(action)
        if not 0 <= slot <= len(self.slots):
            raise ValueError(f"there is no action {slot}: they are 0 to {len(self.slots)}")
        valid = slot < len(self.slots) and self._mask[slot]
        placement = self._observer.placement(self.cluster, self.guest, slot) if valid else None
        try:
            message = self._episode.exchange(placement_fields(placement))
        except BaseException:
            self.close()
            raise
        self._take(message)
        self._observer.update(self.cluster, message)

        before, self._totals = self._totals, (self.cluster.time_s, self.cluster.energy_j, self.cluster.violated_s)
        elapsed, energy, violated = map(operator.sub, self._totals, before)
        reward = float(self._reward(Step(elapsed, energy, violated, placement is None, self.cluster)))
        observation, info = self._observe()
        if self.guest is None:
            info["run"] = message["run"]
            self.close()
        return observation, reward, self.guest is None, False, info

    def close(self) -> None:
        if self._episode is not None:
            self._episode.close()
        self._episode = None

    def _begin(self, seed: int) -> dict[str, Any]:
        self.close()
        self._episode = Episode(self._scenario, {**self._settings, "seed": seed}, self._cwd, self._follows_guests)
        message = self._episode.first
        if message["type"] != "place":
            self.close()
            raise InputError(f"no guest arrives in the scenario with the seed {seed}, so there is nothing to place")
        self.cluster = Cluster()
        self._take(message)
        return message

    def _take(self, message: Mapping[str, Any]) -> None:
        self.cluster.update(message)
        self.guest = self.cluster.guests[message["guest"]] if message["type"] == "place" else None

    def _observe(self) -> tuple[Observation, dict[str, Any]]:
        observation = self._observer.observe(self.cluster, self.guest)
        self._mask = observation["action_mask"].copy()
        return observation, {"action_mask": self._mask.copy(), "time_s": self.cluster.time_s,
                             "energy_j": self.cluster.energy_j, "violated_s": self.cluster.violated_s}
