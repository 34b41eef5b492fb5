"""Guests that arrive together, offered to a policy as a batch."""
import subprocess

from harness import SOURCE
from simulation import SimulationTest, guest, hosts

# First-fit, which takes a batch largest first when its options say so. It logs how many guests it knows at each line.
POLICY = """import json, sys
hosts, guests = {}, {}
for line in sys.stdin:
    m = json.loads(line)
    hosts.update((host["id"], host) for host in m.get("hosts", []))
    guests.update((guest["id"], guest) for guest in m.get("guests", []))
    print(m["type"], len(guests), file=open("log", "a"))
    if m["type"] == "hello":
        options = m["options"]
        answer = {"version": 1, "rebalances": False, "batches": options["batches"]}
    elif m["type"] == "batch":
        answer = {"order": options.get("order") or sorted(m["batch"], key=lambda id: -guests[id]["cores"])}
    else:
        cores = guests[m["guest"]]["cores"]
        answer = {"host": next(id for id, h in hosts.items() if h["reserved_cores"] + cores <= h["core_limit"])}
    print(json.dumps(answer), flush=True)
"""

LIBRARY = """
#include "placement/plugin.h"
using namespace iowatt;
struct Backwards : Policy {
  Backwards() { takes_batches = true; }
  std::vector<GuestId> plan_batch(std::span<const GuestId> batch, const ClusterView&) override {
    return {batch.rbegin(), batch.rend()};
  }
  std::optional<Placement> place(const Guest&, const ClusterView&) override { return Placement{next++}; }
  std::vector<Action> after_arrivals(const ClusterView&) override { return {Action::switch_on(next)}; }
  HostId next = 0;
};
IOWATT_POLICY(Backwards);
"""


class Batches(SimulationTest):
    def with_options(self, **options):
        self.write("policy.py", POLICY)
        return {"duration": "10s", "hosts": [hosts(4, cores=4)],
                "guests": [guest("small", count=2), guest("large", count=2, cores=3), guest("late", start="5s")],
                "policy": {"name": "process", "command": ["/usr/bin/python3", "policy.py"], "options": options}}

    def log(self):
        return (self.folder / "log").read_text().splitlines()[1:]

    def test_a_policy_sees_a_whole_batch_and_no_later_guest_and_chooses_the_order(self):
        self.simulate(self.with_options(batches=True))
        self.assertEqual([row["host"] for row in self.rows("guests")], ["h-0", "h-1", "h-0", "h-1", "h-2"])
        self.assertEqual(self.log(), ["batch 4", *["place 4"] * 4, "place 5"])

    def test_one_that_takes_no_batches_meets_guests_one_at_a_time(self):
        self.simulate(self.with_options(batches=False))
        self.assertEqual([row["host"] for row in self.rows("guests")], ["h-0", "h-0", "h-1", "h-2", "h-0"])
        self.assertEqual(self.log(), [f"place {count}" for count in range(1, 6)])

    def test_an_order_must_name_each_guest_once(self):
        for order in ([0, 1, 2], [0, 1, 2, 2], [0, 1, 2, 4]):
            (failure,) = self.study(self.with_options(batches=True, order=order), code=1)["failed"]
            self.assertIn("each of its guests once", failure["error"])

    def test_a_library_orders_a_batch_and_acts_after_it(self):
        subprocess.run(["c++", "-std=c++20", "-shared", "-fPIC", f"-I{SOURCE}", self.write("policy.cpp", LIBRARY),
                        "-opolicy.so"], cwd=self.folder, check=True)
        run = self.simulate({"duration": "10s", "hosts": [hosts(5)], "guests": [guest(count=3)],
                             "policy": {"name": "plugin", "library": "policy.so"}})
        self.assertEqual([row["host"] for row in self.rows("guests")], ["h-2", "h-1", "h-0"])
        self.assertEqual(run["placement"]["mean_hosts_on"], 4)
