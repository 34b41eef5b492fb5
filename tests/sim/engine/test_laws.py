"""The eleven laws of docs/reference/architecture.md, on seeded random scenarios.

Every seed's scenario is run once, and each law that compares runs takes a share of the seeds. For more seeds, set
IOWATT_TRIALS. To try every law on one seed, set it to 1 and give IOWATT_FIRST_SEED.
"""
import collections

from laws import breaches
from laws.comparisons import files_are_the_same, less_work_never_wins, no_figure_depends_on_the_step
from laws.fidelity import agrees_with_request, comparable_volumes
from laws.random_runs import RandomRunTest, chosen_seeds
from laws.variants import with_faster_hardware, with_less_work, with_rivals, with_unknown_key
from random_scenarios import FIDELITIES, random_scenario
from random_scenarios.policies import STATIC_POLICIES

# With so many seeds, a test also checks that they tried what it is about.
ENOUGH_SEEDS = 120
SEEDS = chosen_seeds(by_default=ENOUGH_SEEDS)
# A closed loop at `auto` that is so slow that its sample ends before its queue has filled.
RARE_SEEDS = [377]


def seeds(one_in=1):
    """The seed decides the fidelity in turns of three, so `one_in` must be no multiple of three."""
    return [seed for seed in SEEDS if seed % one_in == 0 or len(SEEDS) == 1]


class RandomRuns(RandomRunTest):
    def assert_tried(self, counts, *things):
        if len(SEEDS) >= ENOUGH_SEEDS:
            self.assertEqual([thing for thing in things if not counts[thing]], [], "no seed tried these")

    def test_laws_1_3_4_7_8_and_11_hold_in_every_run(self):
        seen = collections.Counter()
        for seed in sorted({*seeds(), *RARE_SEEDS}):
            with self.subTest(seed=seed):
                (run,) = self.runs(random_scenario(seed))
                seen.update(run.figures)
                seen["sampled"] += run.scenario["fidelity"] == "auto" and run.used_rates()
                self.assert_none(breaches(run), run.scenario)
        self.assert_tried(seen, "sampled", "placement.migrations", "migration.aborted", "placement.refused",
                          "placement.restarts", "placement.rejected", "failures.rebuilt_bytes", "failures.lost_bytes",
                          "failures.at_risk_s", "jobs.finished", "io.failed", "io.pending", "io.cache_hits",
                          "io.probes", "slo.violating_volumes")

    def test_law_2_no_figure_depends_on_the_step(self):
        for seed in seeds(one_in=10):
            with self.subTest(seed=seed):
                scenario = random_scenario(seed)
                # A policy that takes turns must have its own interval, or they follow the step.
                scenario["policy"]["interval"] = "5s"
                if scenario["policy"]["name"] in STATIC_POLICIES:
                    del scenario["policy"]["interval"]
                runs = self.runs(scenario, [{"step": "50ms"}, {"step": "5min"}])
                self.assert_none(no_figure_depends_on_the_step(*runs), scenario)

    def test_law_5_the_same_seed_gives_the_same_bytes(self):
        for seed in seeds(one_in=20):
            with self.subTest(seed=seed):
                scenario, files = random_scenario(seed), []
                for workers in 1, 2:
                    self.runs(scenario, [{"seed": seed}, {"seed": seed + 1}], ("--threads", workers, "-j", workers))
                    files.append(self.written_files())
                self.assert_none(files_are_the_same(*files), scenario)

    def test_law_6_faster_hardware_is_never_slower(self):
        for seed in seeds(one_in=20):
            with self.subTest(seed=seed):
                scenario, cases = with_faster_hardware(random_scenario(seed))
                slow, *others = (run["jobs.mean_time_s"] for run in self.runs(scenario, list(cases.values())))
                # On an HDD, chance in where the platter stands is worth a few percent of a job's time.
                found = [f"law 6: with {name} the job takes {time} s, and without {slow} s"
                         for name, time in zip(list(cases)[1:], others) if not 0 < time <= 1.03 * slow]
                self.assert_none(found + ["law 6: nothing made the job faster"] * (min(others) >= slow), scenario)

    def test_law_6_more_weight_is_never_slower(self):
        seen = collections.Counter()
        for seed in seeds(one_in=20):
            with self.subTest(seed=seed):
                scenario, cases = with_rivals(random_scenario(seed))
                runs = self.runs(scenario, cases)
                light, heavy = (run.guests[1]["cpu_got_mi"] for run in runs)
                found = [f"law 6: a guest got {light} MI, and with more weight {heavy}"] * (heavy <= light)
                # A weight gains nothing where a link, and not the drive, is what the volumes wait for.
                light, heavy = (run.volumes[1]["completed"] for run in runs)
                found += [f"law 6: a volume completed {light}, and with more weight {heavy}"] * (heavy <= 0.95 * light)
                seen["gained"] += heavy > 1.2 * light
                self.assert_none(found, {**scenario, **cases[1]})
        self.assert_tried(seen, "gained")

    def test_law_6_an_unknown_key_is_an_error(self):
        for seed in seeds(one_in=10):
            with self.subTest(seed=seed):
                scenario = with_unknown_key(random_scenario(seed), "no_such_key")
                self.refuses("validate", self.scenario(scenario).name, saying=["no_such_key"])

    def test_law_9_doing_less_work_or_losing_data_never_wins(self):
        seen = collections.Counter()
        for seed in seeds(one_in=20):
            with self.subTest(seed=seed):
                scenario, cases = with_less_work(random_scenario(seed))
                runs = dict(zip(cases, self.runs(scenario, list(cases.values()))))
                best = [name for number, name in enumerate(cases) if f"case=c{number}" in self.summary["best"]]
                seen["cheaper"] += any(run["energy_j.total"] < runs["whole"]["energy_j.total"] for run in runs.values())
                self.assert_none(less_work_never_wins(runs, best), {**scenario, "sweep": {"case": [
                    {"name": name, **case} for name, case in cases.items()]}})
        self.assert_tried(seen, "cheaper")

    def test_law_10_auto_and_fluid_agree_with_request(self):
        seen = collections.Counter()
        for seed in seeds(one_in=7):
            with self.subTest(seed=seed):
                scenario = random_scenario(seed)
                exact, *others = self.runs(scenario, [{"fidelity": fidelity} for fidelity in FIDELITIES])
                found = [f"at request, {breach}" for breach in breaches(exact)]
                for fast in others:
                    fidelity = fast.scenario["fidelity"]
                    seen[fidelity] += len(comparable_volumes(exact, fast)) * fast.used_rates()
                    found += [f"at {fidelity}, law 10: {breach}" for breach in agrees_with_request(exact, fast)]
                    found += [f"at {fidelity}, {breach}" for breach in breaches(fast)]
                self.assert_none(found, scenario)
        self.assert_tried(seen, "fluid", "auto")
