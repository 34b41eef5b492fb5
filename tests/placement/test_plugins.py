"""Users' own policies, as libraries and as programs."""
import pathlib
import subprocess
import tempfile

from harness import BUILD, SOURCE
from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

BUSY = {"duration": "200s", "fidelity": "fluid",
        "hosts": [hosts(3, devices=[SSD, HDD]), hosts(2, "big", [HDD], cores=4)],
        "stores": [{"name": "array", "device": SSD}], "failures": [{"host": "h-*", "mtbf": "200s", "repair": "20s"}],
        "guests": [guest(count=20, cpu=0.4, every={"mean": "8s"}, lifetime={"mean": "90s"},
                         volumes=[volume("90GiB", profile="web", rate=10)] * 2),
                   guest("b", count=6, cores=0.5, volumes=[volume(storage="shared"), volume(storage="mirrored")])]}

FAULTY = """
#include <cstdlib>
#include "placement/plugin.h"
using namespace iowatt;
struct Faulty : Policy {
  std::string fault;
  Faulty(const Node& options, const PolicyContext&) : fault(options.find("fault")->as_text()) {}
  std::optional<Placement> place(const Guest&, const ClusterView&) override {
    if (fault == "crash") std::abort();
    if (fault == "exit") std::exit(0);
    if (fault == "throw") throw 7;
    for (volatile bool hang = fault == "hang"; hang;) {}
    return Placement{fault == "nonsense" ? 99U : 0U};
  }
};
IOWATT_POLICY(Faulty);
"""


class PlugIns(SimulationTest):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory()
        cls.addClassCleanup(scratch.cleanup)
        cls.work = pathlib.Path(scratch.name)
        (cls.work / "faulty.cpp").write_text(FAULTY)
        for words in (["cmake", "--install", BUILD, "--prefix", "prefix"],
                      ["cmake", "-GNinja", "-S", "prefix/share/iowatt/examples/plugin", "-B", "example",
                       f"-DCMAKE_PREFIX_PATH={cls.work}/prefix"], ["cmake", "--build", "example"],
                      ["c++", "-std=c++20", "-shared", "-fPIC", "-Iprefix/include/iowatt", "faulty.cpp",
                       "-ofaulty.so"]):
            subprocess.run(words, cwd=cls.work, check=True, stdout=subprocess.DEVNULL)

    def assert_imitates(self, built_in, policy):
        runs = self.study({**BUSY, "replications": 3, "sweep": {"policy": [built_in, policy]}})["runs"]
        figures = [{**run, "name": "", "parameters": ""} for run in runs]
        self.assertEqual(figures[:3], figures[3:])
        self.assertNotEqual(figures[0], figures[1])

    def test_the_example_library_imitates_best_fit(self):
        self.assert_imitates("best-fit", {"name": "plugin", "library": str(self.work / "example" / "libbest_fit.so")})
        self.assertEqual([row["reason"] for row in self.rows("events") if row["event"] == "placement"][-1],
                         "the fullest host with room")

    def test_the_example_program_imitates_first_fit(self):
        self.assert_imitates("first-fit", {"name": "process", "command": str(SOURCE / "examples/process/first_fit.py")})

    def assert_fail_alone(self, policies, sayings):
        summary = self.study({"duration": "20s", "hosts": [hosts()], "guests": [guest()],
                              "sweep": {"policy": [*policies, "first-fit"]}}, code=1)
        self.assertEqual([run["energy_j"]["total"] for run in summary["runs"]], [2000])
        for failure, saying in zip(summary["failed"], sayings, strict=True):
            self.assertIn(saying, failure["error"])
            self.assertIn("policy", failure["error"])

    def test_a_faulty_library_fails_its_own_run(self):
        faults = {"crash": "crashed", "exit": "exited", "throw": "threw", "hang": "timeout", "nonsense": "host 99"}
        self.assert_fail_alone([{"name": "plugin", "library": str(self.work / "faulty.so"), "options": {"fault": fault},
                                 "timeout": "1s" if fault == "hang" else "60s"} for fault in faults], faults.values())

    def test_a_faulty_program_fails_its_own_run(self):
        hello = """read x; echo '{"version": 1}'; read x; """
        faults = {"exit 3": "code 3", "kill -SEGV $$": "crashed", "sleep 600": "timeout", "read x; echo hi": "not JSON",
                  """read x; echo '{"version": 2}'""": "version", "read x; yes | tr -d '\\n'": "limit",
                  hello + """echo '{"host": 5}'""": "host 5", hello + """echo '{"host": -1}'""": "no id",
                  hello + """echo '{"hots": 0}'""": "'host'",
                  hello + """echo '{"host": 0, "devices": [0]}'""": "volumes",
                  hello + """echo '{"host": 0}'; read x; echo '{"actions": [{"type": "fly"}]}'""": "fly"}
        self.assert_fail_alone([{"name": "process", "command": ["sh", "-c", script],
                                 "timeout": "1s" if "sleep" in script else "60s"} for script in faults],
                               faults.values())

    def test_a_missing_library_or_program_is_bad_input(self):
        for policy in ({"name": "plugin", "library": "gone.so"}, {"name": "process", "command": "./gone.py"}):
            self.refuses("validate", self.scenario({**BUSY, "policy": policy}), saying=["gone"])
