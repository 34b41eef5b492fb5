"""SimGrid's platform files, and the sharing of their links, against SimGrid's own flows."""
import random
import subprocess

from harness import BUILD
from simulation import SSD, SimulationTest, guest, hosts, volume


def platform(body):
    return f"""<?xml version='1.0'?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">{body}</platform>
"""


def cluster(topology, parameters, count=16, extra=""):
    # SimGrid 4.0 crashes on a cluster that has a topology and is in no zone.
    return platform(f"""<zone id="z" routing="Full"><cluster id="c" prefix="h-" suffix="" radical="0-{count - 1}"
        speed="1Gf" bw="100MBps" lat="10us" topology="{topology}" topo_parameters="{parameters}" {extra}/></zone>""")


FAT_TREE = cluster("FAT_TREE", "2;4,4;1,2;1,1")
TWO_ZONES = platform("""<zone id="z" routing="Full">
    <host id="h" speed="1Gf"/> <host id="s" speed="1Gf"/>
    <link id="thin" bandwidth="4MBps" latency="3ms"/>
    <route src="h" dst="s"><link_ctn id="thin"/></route></zone>""")


class Network(SimulationTest):
    def test_moves_share_links_as_simgrids_flows_do(self):
        platforms = [FAT_TREE, cluster("TORUS", "4,4"), cluster("DRAGONFLY", "2,1;2,1;2,1;2"),
                     platform("""<cluster id="c" prefix="h-" suffix="" radical="0-15" speed="1Gf" bw="100MBps"
                                 lat="10us" bb_bw="40MBps" bb_lat="0us" bb_sharing_policy="FATPIPE"/>""")]
        for seed, text in enumerate(platforms):
            self.write("net.xml", text)
            draw = random.Random(seed)
            pairs = [draw.sample(range(16), 2) for _ in range(20)]
            words = [BUILD / "tests/simgrid_flows", "net.xml", 10**8, *(f"h-{end}" for pair in pairs for end in pair)]
            ends = subprocess.check_output(list(map(str, words)), cwd=self.folder, stderr=subprocess.DEVNULL).split()
            self.assertGreater(len(set(ends)), 2)
            policy = self.script_policy(f"""pairs = {pairs}
def place(guest): return {{"host": pairs[guest["id"]][0]}}
def rebalance(time):
    return [{{"type": "move", "guest": i, "host": to}} for i, (_, to) in enumerate(pairs) if time == 10]""")
            for fidelity in ("request", "fluid"):
                # A container is stopped for as long as its memory takes.
                self.simulate({"duration": "60s", "fidelity": fidelity, "hosts": [hosts(16)], "policy": policy,
                               "network": {"platform": "net.xml"},
                               "guests": [guest(count=20, cores=0.1, memory="100MB", kind="container")]})
                for row, end in zip(self.rows("guests"), ends, strict=True):
                    self.assertNear(row["downtime_s"], float(end), 0.02, (fidelity, text))

    def test_storage_takes_the_platforms_route(self):
        self.write("net.xml", TWO_ZONES)
        for fidelity in ("request", "fluid"):
            def reading(**io):
                return self.simulate({"duration": "10s", "fidelity": fidelity, "hosts": [hosts()],
                                      "network": {"platform": "net.xml"}, "stores": [{"name": "s", "device": SSD}],
                                      "guests": [guest(volumes=[volume(storage="s", rw="read", **io)])]})
            self.assertNear(reading(bs=512, iodepth=1)["io"]["latency_us"]["mean"], 6000 + 128, 0.03)
            self.assertNear(reading(bs="64k", iodepth=8)["io"]["bytes_per_s"], 4e6, 0.01)
            (link,) = self.rows("links")
            self.assertEqual(link["link"], "thin")
            self.assertNear(link["bytes"], 4e7, 0.01)
            self.assertNear(link["busy_s"], 10, 0.01)

    def test_racks_are_shorthand_for_a_platform(self):
        self.simulate({"duration": "10s", "hosts": [hosts(2, devices=[SSD])],
                       "network": {"rack_size": 1, "uplink": "10MB/s"},
                       "guests": [guest(volumes=[volume(storage="mirrored", rw="write", bs="64k", iodepth=8)])]})
        busy = {name: round(row["busy_s"], 1) for name, row in self.by_name("links").items()}
        self.assertEqual(busy, {"h-0_UP": 0.8, "rack0-uplink_UP": 10, "rack1-uplink_DOWN": 10, "h-1_DOWN": 0.8})

    def test_a_bad_platform_is_an_input_error(self):
        path = self.scenario({"duration": "1s", "hosts": [hosts()], "stores": [{"name": "s", "device": SSD}],
                              "network": {"platform": "net.xml"}})
        self.refuses("run", path.name, saying=["scenario.yaml:", "no file", "net.xml"])
        no_route = TWO_ZONES[:TWO_ZONES.index("<route")] + "</zone></platform>"
        for text, cause in (("not XML", "cannot read"), ("", "cannot read"), (TWO_ZONES[:-40], "cannot read"),
                            (TWO_ZONES.replace("4MBps", "fast"), "cannot read"), (FAT_TREE, "no host named 'h'"),
                            (TWO_ZONES.replace('"s"', '"t"'), "no host named 's'"), (no_route, "route from 's' to 'h'"),
                            (cluster("FAT_TREE", "2;4,4;1,2;1,1", count=5), "net.xml")):
            self.write("net.xml", text)
            self.refuses("run", path.name, saying=["net.xml", cause])
