"""The scenarios in cases/, each of which an engine that works in steps gets wrong. Their comments give the answers."""
import json
import pathlib

from simulation import SimulationTest

CASES = pathlib.Path(__file__).resolve().parent / "cases"


class Cases(SimulationTest):
    def case(self, name, *words):
        self.done = self.iowatt("run", CASES / f"{name}.yaml", "-o", "out", "--force", *words)
        self.summary = json.loads((self.folder / "out/summary.json").read_text())
        return self.summary["runs"]

    def test_io_gets_no_cpu_time_that_its_host_lacks(self):
        for run in self.case("io-outruns-cpu"):
            self.assertNear(run["duration_s"], 4.6, 0.02)
            self.assertNear(run["energy_j"]["host_idle"] + run["energy_j"]["cpu_io"], 200 * run["duration_s"], 0.001)

    def test_a_jobs_io_costs_the_same_cpu_at_every_step(self):
        for run in self.case("job-io-cpu-step"):
            self.assertNear(run["energy_j"]["cpu_io"], 11.89, 0.03)

    def test_a_link_carries_no_more_than_its_bandwidth(self):
        for run in self.case("link-bursts"):
            self.assertNear(run["io"]["latency_us"]["mean"], 27e6, 0.02)
        self.assertNear(max(row["bandwidth_bytes_per_s"] for row in self.rows("windows")), 10e6, 0.01)

    def test_a_move_shares_a_link_with_storage_traffic(self):
        for fidelity in ("request", "fluid"):
            for run in self.case("uplink-twice", "--set", f"fidelity={fidelity}"):
                self.assertNear(run["migration"]["time_s"], 200, 0.001)

    def test_bytes_are_counted_as_they_are_sent(self):
        for run in self.case("request-network-bytes"):
            self.assertNear(run["io"]["network_bytes"], 1e9, 0.001)
            self.assertNear(run["energy_j"]["network"], 100, 0.001)

    def test_a_move_that_is_cut_short_has_had_its_costs(self):
        for run, seconds in zip(self.case("migration-cut-short"), (540, 539), strict=True):
            self.assertNear(run["migration"]["downtime_s"], seconds, 1e-6)
            self.assertNear(run["migration"]["memory_bytes"], seconds * 125e6, 1e-5)
            self.assertNear(run["energy_j"]["network"], seconds * 12.5, 1e-5)

    def test_an_iops_objective_is_judged_over_its_window(self):
        for fidelity in ("request", "fluid"):
            runs = self.case("iops-slo-step", "--set", f"fidelity={fidelity}")
            self.assertEqual([run["slo"]["violating_volumes"] for run in runs], [0] * 4)
            # A burst that straddles a window's end is no miss either, but a cap below the mean rate is.
            for setting, violating in ("io.phase=1s", 0), ("max_iops=30", 1):
                (run,) = self.case("iops-slo-step", "--set", f"fidelity={fidelity}", "--set", "step=1s",
                                   "--set", f"guests.0.volumes.0.{setting}")
                self.assertEqual(run["slo"]["violating_volumes"], violating, setting)

    def test_a_volume_misses_its_objectives_while_its_guest_is_down(self):
        for run in self.case("outage-not-violating"):
            self.assertTrue(0.5 <= run["slo"]["violation_time_share"] <= 0.6, run["slo"])
            self.assertNear(run["work_done_share"], 0.5, 1e-6)

    def test_nothing_of_the_warm_up_reaches_a_figure(self):
        for fidelity in ("request", "fluid"):
            (run,) = self.case("warm-up-leaks", "--set", f"fidelity={fidelity}")
            self.assertEqual(run["work_done_share"], 1)
            self.assertEqual(run["placement"].pop("placed"), 2)
            for part in ("energy_j", "jobs", "placement", "slo"):
                self.assertEqual({key: value for key, value in run[part].items() if value}, {})
            self.assertEqual((run["io"]["saturated_devices"], run["io"]["issued"]), (0, 0))

    def test_a_drive_that_has_just_got_power_is_spinning(self):
        runs = self.case("spin-down-during-boot")
        self.assertEqual([row["wake_ups"] for row in self.rows("drives")], [0] * 4)
        for run in runs:
            self.assertNear(run["energy_j"]["storage_idle"], runs[0]["energy_j"]["storage_idle"], 0.01)
            self.assertLess(run["io"]["latency_us"]["max"], 1e5)

    def test_jobs_contend_at_either_fidelity(self):
        for run in self.case("fluid-jobs-no-contention"):
            self.assertNear(run["jobs"]["max_time_s"], 5.9, 0.1)
            self.assertNear(run["energy_j"]["total"], 624, 0.1)

    def test_one_request_at_a_time_uses_one_drive_of_a_pool_at_a_time(self):
        runs = self.case("fluid-pool-depth", "--set", "stores.0.latency=0")
        for run in runs:
            self.assertNear(run["jobs"]["max_time_s"], runs[0]["jobs"]["max_time_s"], 0.1)
            self.assertNear(run["jobs"]["max_time_s"], 72, 0.2)

    def test_a_jobs_io_ends_with_the_job(self):
        for run in self.case("fluid-job-io-overrun"):
            self.assertNear(run["io"]["issued"], 5000, 0.001)

    def test_the_requests_that_fail_are_those_whose_replicas_are_all_gone(self):
        # In the first, an object is lost if it lies on nodes 0 and 1, and on the first of node 0's two drives.
        for run, share in zip(self.case("pool-failure-fidelity"), (1 / 8, 0, 1 / 8, 0), strict=True):
            self.assertAlmostEqual(run["io"]["failed"] / run["io"]["issued"], share, delta=0.015 if share else 0)

    def test_a_policy_that_strands_a_guest_does_not_win(self):
        first_fit, spread = self.case("stranded-wins")
        self.assertLess(spread["energy_j"]["total"], first_fit["energy_j"]["total"])
        self.assertEqual(self.summary["best"], ["policy=first-fit"])
        self.assertNear(spread["work_done_share"], (4 * 10 + 4 * 3600) / (8 * 3600))
        self.assertRegex(self.done.stdout, "first-fit used the least energy of those that did the most work")
        self.assertRegex(self.done.stdout, "spread was .* cheaper, but did 50.1% of the work and left 1 guest stranded")

    def test_guests_that_never_start_are_counted_and_violate(self):
        on, off = self.case("never-started")
        self.assertEqual([(run["placement"]["never_started"], run["slo"]["violating_volumes"],
                           round(run["work_done_share"], 2)) for run in (on, off)], [(0, 0, 1), (10, 10, 0)])
        self.assertEqual(self.summary["best"], ["idle_hosts=on"])
        self.assertIn("guests never started", self.done.stderr)

    def test_starved_jobs_do_not_win(self):
        spread, first_fit = self.case("starved-jobs-win")
        self.assertEqual([run["jobs"]["unfinished"] for run in (spread, first_fit)], [0, 4])
        self.assertEqual(self.summary["best"], ["policy=spread"])
        # One core did an hour's work. The tiny job weighs a minute.
        self.assertNear(first_fit["work_done_share"], (3590 + 60) / (12000 + 60), 1e-6)

    def test_a_job_whose_requests_fail_has_failed(self):
        for run in self.case("dead-job-finishes"):
            self.assertEqual([run["jobs"][key] for key in ("finished", "failed", "unfinished")], [0, 1, 0])
            self.assertAlmostEqual(run["work_done_share"], 1 / 50, delta=0.001)
        self.assertEqual({row["state"] for row in self.rows("guests")}, {"failed"})
