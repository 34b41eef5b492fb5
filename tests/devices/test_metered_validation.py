"""The claims of docs/models/validation.md on watts, tails and CPU time, through the scripts that measure them."""
import sys

from harness import DATA, IOWATT, SOURCE, ProgramTest, needs_data

sys.path.insert(0, str(SOURCE / "tools" / "validation"))
import measured  # noqa: E402
import validate_hosts  # noqa: E402
import validate_metered_drives  # noqa: E402


@needs_data
class MeteredValidation(ProgramTest):
    def setUp(self):
        super().setUp()
        self.drives = validate_metered_drives.Lab(IOWATT, self.folder)
        self.hosts = validate_hosts.Lab(IOWATT, self.folder)

    def test_the_presets_draw_what_was_metered(self):
        for preset in validate_metered_drives.METERED:
            for fidelity in "request", "fluid":
                pairs = self.drives.preset_power(preset, fidelity)
                self.assertLess(measured.median_error(pairs), 0.08)
                self.assertLess(max(measured.errors(pairs)), 0.25)
        self.assertLess(max(measured.errors(self.drives.cleaning_power().values())), 0.1)

    def test_the_presets_have_the_measured_tails(self):
        for unit in "s0", "k4", "mp0":
            results = self.drives.preset_tails(unit)
            self.assertLess(measured.median_error(measured.pairs_of(results, "read_p99_us")), 0.1)
            writes = measured.pairs_of(results, "write_p99_us")
            self.assertGreaterEqual(validate_metered_drives.within_factor_2(writes), 0.75 * len(writes))

    def test_io_uring_gives_the_measured_rates_and_cpu_time(self):
        points = [point for point in self.hosts.io_uring_points() if not validate_hosts.is_fitted(point)][::3]
        for fidelity in "request", "fluid":
            for pairs in self.hosts.io_uring_errors(points, fidelity):
                self.assertLess(measured.median_error(pairs), 0.15)

    def test_two_days_of_a_cluster_predict_the_third(self):
        self.assertLess(abs(self.hosts.cluster_error(2)), 0.03)

    def test_real_specpower_results_are_hosts(self):
        for name, idle in ("20071128-00001", 187), ("20220624-01182", 137), ("20220426-01172", 2115 / 14):
            host = {"model": str(DATA / "specpower" / f"power_ssj2008-{name}.txt")}
            run, = self.hosts.runs({"duration": "10s", "policy": "first-fit", "hosts": [host], "guests": [{"cpu": 0}]})
            self.assertNear(run["energy_j"]["total"], 10 * idle, 1e-5)
