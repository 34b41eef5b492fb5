"""iowatt.gym."""
import gc
import os
import subprocess
import sys
import tempfile
import unittest.mock

import gymnasium
import numpy
from gymnasium.utils.env_checker import check_env
from harness import SOURCE
from package import HOST, SCENARIO, PackageTest, programs_below

import iowatt
from iowatt.gym import SLOT_FEATURES, PlacementEnv

ARRIVALS = SOURCE / "examples/python/arrivals.yaml"
SHORT = {"duration": "20min"}


def play(env, seed, choose=lambda mask: mask.argmax()):
    """The rewards, and the last info."""
    observation, info = env.reset(seed=seed)
    rewards, done = [], False
    while not done:
        observation, reward, done, _, info = env.step(choose(observation["action_mask"]))
        assert observation in env.observation_space
        rewards.append(reward)
    return rewards, info


class Environment(PackageTest):
    def setUp(self):
        super().setUp()
        self.enterContext(unittest.mock.patch.object(tempfile, "tempdir", str(self.folder)))

    def test_it_passes_gymnasiums_checks(self):
        with gymnasium.make("iowatt/Placement-v1", scenario=ARRIVALS, set=SHORT) as env:
            check_env(env.unwrapped)

    def test_rewards_add_up_to_the_energy_of_arithmetic(self):
        scenario = {**SCENARIO, "warm_up": "20s", "guests": [{"count": 2, "cores": 2, "cpu": 0.5, "every": "10s"}]}
        with PlacementEnv(scenario, reward=lambda step: -step.energy_j) as env:
            numpy.testing.assert_allclose(play(env, 1)[0], [0, -150 * 80])
        with PlacementEnv(SCENARIO) as env:
            rewards, info = play(env, 1, lambda mask: len(mask) - 1)
        self.assertEqual((rewards, info["run"]["placement"]["rejected"]), ([-10, -10], 2))

    def test_the_first_valid_action_is_first_fit_and_a_seed_repeats(self):
        with PlacementEnv(ARRIVALS, {**SHORT, "sweep.policy": ["spread", "random"], "replications": 1}) as env:
            (rewards, info), again, other = play(env, 5), play(env, 5)[0], play(env, 6)[0]
        self.assertEqual(rewards, again)
        self.assertNotEqual(rewards, other)
        study = iowatt.run(ARRIVALS, {**SHORT, "seed": 5, "policy": "first-fit"})
        self.assertNear(info["energy_j"], study.runs.energy_total_j[0], 1e-4)
        self.assertNear(info["violated_s"], study.volumes.violated_s.sum(), 1e-4)
        self.assertNear(-sum(rewards), info["energy_j"] / 3.6e6 + info["violated_s"] / 3600)

    def test_the_mask_and_the_features_follow_the_room(self):
        drives = ["nearline-20tb", {"base": "samsung-pm9a3", "capacity": "100GB"}]
        guests = [{"cores": 3, "volumes": [{"size": "60GB"}]}, {"volumes": [{"size": "60GB"}]},
                  {"cores": 2, "volumes": [{"size": "1GB", "media": "ssd", "count": 2}]}, {"cores": 2}, {"cores": 4}]
        scenario = {"duration": "1s", "hosts": [{"count": 2, "model": HOST, "devices": drives}], "guests": guests}
        with PlacementEnv(scenario) as env:
            self.assertEqual(list(env.reset(seed=1)[1]["action_mask"]), [1, 1, 1, 1, 0])
            observation = env.step(1)[0]
            self.assertAlmostEqual(observation["slots"][1, SLOT_FEATURES.index("drive_reserved")], 0.6)
            reserved = observation["slots"][:, SLOT_FEATURES.index("host_cores_reserved")]
            self.assertEqual(list(reserved), [0.75, 0.75, 0, 0])
            self.assertEqual(list(env.action_masks()), [1, 0, 1, 1, 0])
            for action, mask in (0, [0, 0, 0, 1, 0]), (3, [0, 0, 1, 0, 0]), (2, [0, 0, 0, 0, 1]):
                self.assertEqual(list(env.step(action)[0]["action_mask"]), mask)
            self.assertEqual(env.step(4)[4]["run"]["placement"]["refused"], 0)
            with self.assertRaises(gymnasium.error.ResetNeeded):
                env.step(0)

    def test_it_runs_vectorised_and_leaves_nothing_behind(self):
        for mode in "sync", "async":
            envs = gymnasium.make_vec("iowatt/Placement-v1", 2, mode, scenario=SCENARIO)
            observations, _ = envs.reset(seed=1)
            ends = 0
            for _ in range(6):
                observations, _, done, _, _ = envs.step(observations["action_mask"].argmax(axis=1))
                ends += done.sum()
            self.assertEqual(ends, 4)
            self.assertNotEqual(programs_below(self.folder), [])
            envs.close()
        forgotten = PlacementEnv(SCENARIO)
        forgotten.reset()
        del forgotten
        gc.collect()
        self.assertEqual((programs_below(self.folder), os.listdir(self.folder)), ([], []))

    def test_what_is_no_single_run_is_refused(self):
        for changes, cause in (({"sweep": {"duration": ["1s", "2s"]}}, "sweeps more than"),
                               ({"guests": []}, "no guest"), ({"fidelity": "exact"}, "fidelity")):
            with self.assertRaisesRegex(iowatt.InputError, cause):
                PlacementEnv({**SCENARIO, **changes})
        PlacementEnv({**SCENARIO, "replications": 3, "sweep": {"policy": ["spread", "random"]}, "baseline": "spread"})

    def test_the_example_trains(self):
        done = subprocess.run([sys.executable, SOURCE / "examples/python/train_agent.py", "--generations=1",
                               "--duration=10min"], capture_output=True, text=True)
        self.assertRegex(done.stdout, r"\nagent +\d.*\nrandom .*\nfirst-fit .*\nio-aware ", done.stderr)
