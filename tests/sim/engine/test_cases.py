"""The scenarios in cases/, each of which is easy for an engine to get wrong. Their comments give the answers."""
import json
import pathlib

from simulation import SimulationTest

CASES = pathlib.Path(__file__).resolve().parent / "cases"


class Cases(SimulationTest):
    def case(self, name, *words):
        self.done = self.iowatt("run", CASES / f"{name}.yaml", "-o", "out", "--force", *words, timeout=120)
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

    def test_a_run_does_not_wait_for_repairs_that_cannot_help(self):
        (run,) = self.case("never-ends")
        self.assertEqual((run["duration_s"], run["jobs"]["unfinished"]), (5 * 3600, 1))
        # Nor for hosts that are too small for the job, nor for a store that is gone.
        too_small = ("guests.0={cores: 4, cpu: 100%, work: 40h}", "hosts.1.model.cores=2")
        store_gone = ("guests.0={cpu: 100%, work: 10h, volumes: [{storage: s}]}", "failures.0.host=s",
                      "stores=[{name: s, device: samsung-pm9a3}]")
        for settings in too_small, store_gone:
            (run,) = self.case("never-ends", *(f"--set={setting}" for setting in settings))
            self.assertEqual((run["duration_s"], run["jobs"]["unfinished"]), (5 * 3600, 1), settings)

    def test_a_run_waits_for_the_repair_that_does_help(self):
        (run,) = self.case("never-ends", "--set", "failures.0.repair=30h")
        self.assertEqual(run["jobs"]["finished"], 1)
        self.assertNear(run["duration_s"], 40 * 3600, 1e-6)

    def test_a_job_that_cannot_advance_stalls_though_failures_recur(self):
        # Its host fails again and again before it has booted.
        settings = ("hosts.0.model.boot_time=1d", "guests.0.start=1s",
                    "failures.0={host: a, mtbf: 10min, repair: 1min}")
        done = self.iowatt("run", CASES / "never-ends.yaml", *(f"--set={each}" for each in settings), code=1,
                           timeout=60)
        self.assertIn("the run has stalled", done.stderr)

    def test_the_pause_of_a_nightly_job_is_no_stall(self):
        # 86,400 requests in the first hour of each day, and the last 27,200 on the third.
        job = "{rw: randread, rate: 1, arrivals: on-off, on_time: 1h, off_time: 23h, number_ios: 200000}"
        for fidelity in "request", "fluid":
            self.write("nightly.yaml", f"""
                fidelity: {fidelity}
                hosts: [{{name: h, model: generic-16-core, devices: [samsung-pm9a3]}}]
                guests: [{{name: a, volumes: [{{io: {job}}}]}}]""")
            (run,) = self.json("run", "nightly.yaml", "-o", "out", "--force")["runs"]
            self.assertNear(run["duration_s"], 2 * 86_400 + 27_200 / 24, 1e-5)

    def test_probes_and_windows_judge_each_moment_once(self):
        slo = "guests.0.volumes.0.slo"
        for setting, judged, violated in (("mean: 1us, available_read_iops: 1", 120, 120),
                                          ("mean: 1s, available_read_iops: 1e9", 120, 120),
                                          ("mean: 1us, available_read_iops: 1e9", 120, 120),
                                          ("mean: 1s, available_read_iops: 1", 120, 0),
                                          ("available_read_iops: 1e9", 120, 120)):
            self.case("probe-halves-violation", "--set", f"{slo}={{{setting}, tolerance: 60%}}")
            (row,) = self.rows("volumes")
            self.assertEqual((row["judged_s"], row["violated_s"]), (judged, violated), setting)
        (run,) = self.case("probe-halves-violation")
        self.assertEqual((run["slo"]["violation_time_share"], run["slo"]["violating_volumes"]), (1, 1))

    def test_a_probe_stands_only_for_measured_time_in_which_its_guest_ran(self):
        self.case("probe-halves-violation", "--set", "guests.0.volumes.0.slo={available_read_iops: 1e9}",
                  "--set", "warm_up=15s", "--set", "guests.0.lifetime=44s")
        (row,) = self.rows("volumes")
        self.assertEqual((row["judged_s"], row["violated_s"]), (29, 29))

    def test_the_warm_ups_backlog_is_not_asked_for_again(self):
        for fidelity in ("request", "fluid"):
            (run,) = self.case("warm-up-backlog", "--set", f"fidelity={fidelity}")
            self.assertNear(run["io"]["issued"], 2000, 0.05)
            self.assertNear(run["work_done_share"], 0.5, 0.05)
            # A volume that asks for nothing more, and works off its backlog, is not behind with anything new.
            (run,) = self.case("warm-up-backlog", "--set", f"fidelity={fidelity}",
                               "--set", "guests.0.volumes.0.io.runtime=80s")
            self.assertNear(run["io"]["issued"], 1000, 0.01)
            self.assertEqual((run["io"]["pending"], run["work_done_share"]), (0, 1))

    def test_the_floor_takes_a_drives_cheapest_state(self):
        (run,) = self.case("floor-above-energy")
        self.assertLessEqual(run["floor_j"], run["energy_j"]["total"])
        self.assertNear(run["floor_j"], 100 * 100.01, 1e-6)

    def test_a_rebuild_ends_when_its_node_returns(self):
        for name, seconds in ("pool-node-returns-crash", 1), ("pool-node-returns-silent", 60):
            (run,) = self.case(name)
            self.assertEqual(run["failures"]["at_risk_s"], seconds)
            self.assertTrue(0 < run["failures"]["rebuilt_bytes"] <= seconds * 200e6, run["failures"])

    def test_a_raid_set_is_lost_whole(self):
        for run in self.case("raid0-half-lost"):
            self.assertEqual(run["failures"]["lost_bytes"], 3e9)

    def test_losing_data_does_not_win(self):
        self.case("loss-ties")
        self.assertEqual(self.summary["best"], ["case=raid1"])

    def test_a_migration_with_a_reserved_share_loads_its_links(self):
        for run in self.case("migration-cut-short", "--set", "migration.reserved=50%"):
            carried = [row["bytes"] for row in self.rows("links") if row["run"] == run["name"]]
            self.assertEqual(len(carried), 2)
            for size in carried:
                self.assertNear(size, run["migration"]["memory_bytes"], 1e-9)

    def test_a_reserved_share_is_of_the_slowest_link_on_the_route(self):
        run, _ = self.case("migration-cut-short", "--set", "migration.reserved=50%", "--set", "network.rack_size=1",
                           "--set", "network.uplink=10MB/s")
        self.assertNear(run["migration"]["memory_bytes"], 540 * 5e6, 1e-6)
