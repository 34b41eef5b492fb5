"""The claims of docs/models/validation.md, through the experiments of tools/validation/validate_drives.py."""
import sys

from harness import IOWATT, SOURCE, ProgramTest, needs_data

sys.path.insert(0, str(SOURCE / "tools" / "validation"))
import validate_drives  # noqa: E402


class DriveValidation(ProgramTest):
    def setUp(self):
        super().setUp()
        self.lab = validate_drives.Lab(IOWATT, self.folder)

    @needs_data
    def test_the_presets_repeat_the_sweep(self):
        ssd = self.lab.sweep_errors("ssd", every=3)[0]
        self.assertLessEqual(ssd.median, 0.08)
        self.assertLessEqual(ssd.p90, 0.25)
        self.assertLessEqual(self.lab.sweep_errors("hdd")[0].median, 0.15)

    @needs_data
    def test_three_depths_predict_the_others(self):
        for pattern in ("intel-d3-s4610/*-{}-1.json", "samsung-980-pro/bs_4k_qd_{}.txt"):
            self.assertLessEqual(self.lab.other_depths(pattern, "samsung-840-pro")["iops_error"]["median"], 0.12)

    def test_sustained_writes_pass_through_three_states(self):
        for device in validate_drives.DARTOIS_SSDS:
            order, first, steady = self.lab.states(device, "512MiB")
            self.assertEqual(order, ["fresh", "transition", "steady"])
            self.assertGreater(first, 2 * steady)

    def test_each_cause_of_interference_has_the_published_direction(self):
        for name, (mild, harsh) in self.lab.interference(0.3).items():
            with self.subTest(name):
                self.assertGreater(harsh, mild + 0.01)

    def fluid_gap(self, device, profile, *words):
        """How far the fluid fidelity is off in energy and in throughput, at half the rate of depth 32."""
        job = {"profile": profile, "size": "40g"}
        rate = self.lab.bench(device, *words, "--time_based", iodepth=32, number_ios=20000, **job)["io"]["iops"] / 2
        job.update(rate=rate, arrivals="poisson", runtime=30000 / rate)
        request, fluid = (self.lab.bench(device, *words, "--time_based", fidelity=fidelity, **job)
                          for fidelity in ("request", "fluid"))
        return (fluid["energy_j"]["total"] / request["energy_j"]["total"] - 1,
                fluid["io"]["iops"] / request["io"]["iops"] - 1)

    def test_fluid_is_close_to_request_below_saturation(self):
        for device, *words in (["samsung-840-pro", "--state=steady"], ["seagate-st1000dm003"]):
            for profile in "web", "email", "fileserver", "video", "freqmine", "compile":
                with self.subTest(device=device, profile=profile):
                    self.assertLess(max(map(abs, self.fluid_gap(device, profile, *words))), 0.05)
