"""The laws, on random scenarios whose partitions run on several threads.

tools/scripts/sanitize_threads.sh runs `Laws` under ThreadSanitizer, where a race ends the run and so fails the test.
"""
import os
import unittest

from laws import breaches
from laws.comparisons import files_are_the_same
from laws.random_runs import RandomRunTest, chosen_seeds
from laws.variants import with_busy_partitions
from random_scenarios import random_scenario

SEEDS = chosen_seeds(by_default=12)


class Laws(RandomRunTest):
    def test_two_threads_keep_the_laws_and_give_the_bytes_of_one(self):
        for seed in SEEDS:
            with self.subTest(seed=seed):
                scenario = with_busy_partitions(random_scenario(seed))
                self.runs(scenario, words=("--threads", 1))
                on_one = self.written_files()
                (run,) = self.runs(scenario, words=("--threads", 2))
                self.assert_none([*files_are_the_same(on_one, self.written_files()), *breaches(run)], scenario)


# A policy that notes how many threads its run has. A worker thread starts with the first work for it, and then stays.
COUNT_THREADS = """
import os
def place(guest):
    host = guest["needs_host"]
    return {"host": host, "devices": hosts[host]["devices"][:1] * len(guest["volumes"]) if host is not None else []}
def rebalance(time):
    return print(len(os.listdir(f"/proc/{os.getppid()}/task")), file=open("threads", "w")) or []
"""


class Scenarios(RandomRunTest):
    @unittest.skipIf(len(os.sched_getaffinity(0)) < 2, "TBB starts no worker on one core")
    def test_they_are_busy_enough_for_a_second_thread(self):
        for seed in SEEDS[:3]:
            scenario = {**with_busy_partitions(random_scenario(seed)), "duration": "9s", "failures": [],
                        "policy": self.script_policy(COUNT_THREADS, interval="8s")}
            counts = []
            for threads in 1, 2:
                self.runs(scenario, words=("--threads", threads))
                counts.append(int((self.folder / "threads").read_text()))
            self.assertEqual(counts[1], counts[0] + 1, f"seed {seed}")
