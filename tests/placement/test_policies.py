"""The choices of the general policies, on clusters small enough to work out."""
from simulation import HDD, SSD, SimulationTest, guest, hosts, volume


class Policies(SimulationTest):
    def places(self, policy, cluster, guests, duration="1s", **keys):
        self.run_ = self.simulate({"duration": duration, "hosts": cluster, "guests": guests, "policy": policy, **keys})
        return [row["host"] for row in self.rows("guests")]

    def test_packing_policies(self):
        cluster = [hosts(name="big", cores=4), hosts(name="small"), hosts(name="frugal", power=["50W", "90W"])]
        for policy, expected in (("first-fit", ["big"] * 3), ("best-fit", ["small", "small", "frugal"]),
                                 ("spread", ["big", "small", "frugal"]), ("power-aware", ["frugal", "frugal", "big"])):
            self.assertEqual(self.places(policy, cluster, [guest(count=3, cpu=0.5)]), expected, policy)
        self.assertEqual(len(set(self.places("random", [hosts(5, cores=99, memory="99GB")], [guest(count=50)]))), 5)

    def test_cinder_takes_the_most_free_space(self):
        cluster = [hosts(name=name, cores=9, devices=[{"base": HDD, "capacity": size}])
                   for name, size in (("a", "100GB"), ("b", "150GB"))]
        guests = [guest(count=6, volumes=[volume("40GB")])]
        self.assertEqual(self.places("cinder", cluster, guests), ["b", "b", "a", "b", "a", ""])
        self.assertEqual(self.places({"name": "cinder", "multiplier": -1, "reserved": "25%"}, cluster, guests)[:4],
                         ["a", "b", "b", ""])

    def test_filters_and_weighers_compose(self):
        cluster = [hosts(name=name, cores=9, memory=memory, devices=[HDD, SSD])
                   for name, memory in (("a", "4GB"), ("b", "8GB"), ("c", "2GB"))]
        guests = [guest(count=4, volumes=[volume(rw="randread", rate=5)])]
        policy = {"name": "filter-weigher", "weighers": {"free_memory": -1, "latency": -1}}
        self.assertEqual(self.places(policy, cluster, guests), ["c", "c", "a", "a"])
        self.assertEqual({row["device"][-1] for row in self.rows("volumes")}, {"1"})
        policy["filters"] = {"max_siblings": 0, "min_free_memory": "2GB"}
        self.assertEqual(self.places(policy, cluster, guests), ["a", "b", "", ""])

    def test_consolidation_empties_hosts_and_relieves_overloaded_ones(self):
        self.write("rising", "10\n10\n10\n90\n90\n")
        guests = [guest("large", memory="2GB", cpu={"trace": "rising"}), guest("small", cpu={"trace": "rising"})]
        self.assertEqual(len(set(self.places("thr-mmt", [hosts(2)], guests, "800s"))), 1)
        self.assertEqual(len(set(self.places("thr-mmt", [hosts(2)], guests, "1400s"))), 2)
        self.assertEqual(self.run_["placement"]["migrations"], 2)
        self.assertEqual(len(set(self.places({"name": "thr-mmt", "threshold": 0.95}, [hosts(2)], guests, "1400s"))), 1)
