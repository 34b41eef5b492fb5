"""Law 6: every key of a scenario has an effect. Those of drives, workloads and series are tested with them."""
import json

from simulation import HDD, SSD, SimulationTest, guest, hosts, volume

PROBE = {"every": "5s", "io": {"rw": "randrw", "runtime": "200ms"}}
SLO = {"p99": "10s", "mean": "10s", "iops": 1, "bandwidth": "1kB/s", "bandwidth_loss": 1, "latency_loss": "1e6%"}
SCENARIO = {
    "duration": "60s", "step": "2s", "window": "5s", "overcommit": {"cpu": 1.5, "memory": 1},
    "policy": {"name": "thr-mmt", "interval": "10s"}, "network": {"rack_size": 2, "switch_power": "5W"},
    "hosts": [hosts(8, devices=[{"base": SSD, "capacity": "8GiB"}, HDD], memory="3GB", boot_time="2s",
                    shutdown_time="1s", dvfs=[{"speed": "50%", "power": ["60W", "100W"]}]),
              hosts(name="spare")],
    "stores": [{"name": "pool", "kind": "pool", "device": HDD, "nodes": 3, "power": ["5W", "9W"]}],
    "failures": [{"host": "h-4", "at": "45s", "repair": "5s"}, {"device": "pool/*", "mtbf": "40s", "repair": "5s"}],
    "guests": [
        guest("io", host="h-1", volumes=[volume("64MiB", rw="randrw", iodepth=2, thinktime="10ms", slo=SLO),
                                         {**volume("64MiB", rw="randread", rate=20, storage="pool"), "probe": PROBE,
                                          "slo": {"available_read_iops": 1, "available_write_iops": 1}},
                                         {"size": "1MiB", "io": {"trace": "trace.csv"}, "fit": "wrap", "media": "hdd"},
                                         {**volume("9GiB", rw="randread", iodepth=16, slo={"p99": "1us"}), "count": 2},
                                         volume("9GiB", rw="randread", iodepth=16)]),
        guest("job", host="h-2", work="5s", start="13s", volumes=[volume("64MiB", rw="read", rate=9, runtime="3s")]),
        guest("rivals", host="h-3", count=2, cpu=1), guest("third", host="h-3", cpu=1, lifetime="30s"),
        guest("nest", host="h-4", containers=[{"name": "c", "cpu": 0.2, "volumes": [volume()]}]),
        guest("traced", host="h-5", cpu={"trace": "cpu*", "interval": "9s"}, volumes=[volume(rw="read", rate=50)]),
        {"name": "listed", "host": "h-6", "arrivals": "arrivals.csv"}, guest("large", host="h-4", memory="2.5GB"),
        guest("late", host="h-3"),
        guest("moving", count=6, cpu=0.2, dirty_rate="40MB/s", memory="200MB")]}

HOST, MOVING, VOLUME = "hosts.0.", "guests.moving.", "guests.io.volumes.0."
CHANGES = {
    "duration": "50s", "when_full": "wait", "window": "7s", "warm_up": "9s", "seed": 2, "fidelity": "fluid",
    "io": False,
    "idle_hosts": "on", "idle_timeout": "3s", "overcommit.cpu": 1, "overcommit.memory": 2, "policy": "first-fit",
    "name": "other", "description": "other", "replications": 2,
    HOST + "count": 9, HOST + "rack": "one", "hosts.1.name": "other", "hosts.1.devices": [SSD],
    **{HOST + "model." + key: value for key, value in {
        "cores": 3, "mips": 1500, "memory": "9GB", "link": "500Mbit/s", "power": ["90W", "300W"], "name": "other",
        "dvfs": [], "governor": "performance", "up_threshold": 0.1, "off_power": "3W", "boot_time": "4s",
        "boot_energy": "9kJ", "shutdown_time": "4s", "shutdown_energy": "9kJ", "io_cpu": "none",
        "io_load_of": "host"}.items()},
    **{"stores.0." + key: value for key, value in {
        "device": SSD, "nodes": 4, "drives": 2, "replicas": 3, "chunk": "1MiB", "link": "20kB/s",
        "power": ["9W", "90W"], "erasure": "2+1", "racks": 3, "rebuild_rate": "1MB/s", "latency": "1ms", "cores": 1,
        "cpu_time": "1ms"}.items()},
    "stores.0": {"name": "pool", "device": HDD, "nodes": 3, "raid": 5}, "failures.0": {"rack": "rack0", "at": "9s"},
    **{"network." + key: value for key, value in {
        "rack_size": 3, "uplink": "20MB/s", "latency": "5ms", "switch_power": "6W", "energy_per_gb": "9J"}.items()},
    **{"migration." + key: value for key, value in {
        "reserved": 0.3, "max_rounds": 1, "max_downtime": "1ms", "resume": "1s", "slowdown": 0.5,
        "host_cpu": 0.5}.items()},
    "failures.0.host": "h-1", "failures.0.at": "5s", "failures.0.repair": "50s", "failures.1.device": "pool/0",
    "failures.1.mtbf": "20s", "facility.pue": 1.1, "facility.carbon": 300, "facility.price": 0.2,
    **{MOVING + key: value for key, value in {
        "name": "other", "count": 5, "cores": 0.5, "memory": "300MB", "cpu": 0.1, "cpu_limit": 0.1, "mips": 500,
        "kind": "container", "dirty_rate": "9MB/s", "image": "9MiB", "start": "1s", "every": "1s", "lifetime": "40s",
        "host": "h-7"}.items()},
    "guests.third.cpu_weight": 50, "guests.job.work": "6s", "guests.job.overlap": True,
    "guests.listed.arrivals": "later.csv", "guests.nest.containers.0.count": 2,
    **{"guests.traced.cpu." + key: value for key, value in {
        "factor": 0.5, "includes_io": True, "until_idle": True, "part": "2/2"}.items()},
    **{VOLUME + key: value for key, value in {
        "name": "other", "count": 2, "size": "99MiB", "io": {"rw": "read", "rate": 1}, "storage": "mirrored",
        "media": "hdd", "max_iops": 5, "max_bandwidth": "9kB/s", "page_cache": "32MiB", "slo.p99": "1us",
        "slo.mean": "1us", "slo.iops": 1e6, "slo.bandwidth": "9GB/s"}.items()},
    "guests.io.volumes.1.slo.available_read_iops": 1e6, "guests.io.volumes.1.slo.available_write_iops": 1e6,
    "guests.io.volumes.1.probe.every": "9s", "guests.io.volumes.2.fit": "scale", "guests.io.volumes.3.weight": 300,
    "guests.io.volumes.3.slo.tolerance": 1, "guests.io.volumes.4.slo.bandwidth_loss": 0.1,
    "guests.io.volumes.4.slo.latency_loss": 0.1}
# test_results.py covers `baseline`, test_policies.py `expect`, test_network.py `platform`, test_redundancy.py `raid`
# and `copy_rate`, and test_tariffs.py `start_date`.
ELSEWHERE = {"version", "sweep", "baseline", "expect", "platform", "raid", "copy_rate", "step", "start_date"}


class Keys(SimulationTest):
    def results(self, *words):
        self.study(SCENARIO, *words)
        return [path.read_bytes() for path in sorted((self.folder / "out").glob("*.*"))
                if path.name not in ("manifest.json", "report.html")]

    def test_each_key_changes_a_result(self):
        self.write("trace.csv", "".join(f"{10 ** 17 + i * 10 ** 7},a,0,Read,{i * 7 << 19},4096,1\n" for i in range(9)))
        self.write("cpu1", "50\n20\n0\n30\n")
        self.write("cpu2", "70\n")
        self.write("arrivals.csv", "start,lifetime\n3s,20s\n")
        self.write("later.csv", "start,lifetime\n5s,20s\n")
        plain = self.results()
        self.assertEqual(self.results("--set", "step=2s"), plain)
        for key, value in CHANGES.items():
            with self.subTest(key=key):
                text = value if isinstance(value, str) else json.dumps(value)
                self.assertTrue(self.results("--set", f"{key}={text}") != plain)

    def test_the_step_is_the_time_between_turns(self):
        for step in (1, 3):
            log = self.folder / f"turns-{step}"
            policy = self.script_policy(f"def rebalance(time): return print(time, file=open('{log}', 'a')) or []")
            self.simulate({"duration": "9.5s", "step": f"{step}s", "hosts": [hosts()], "policy": policy})
            turns = [float(time) for time in log.read_text().split()]
            self.assertEqual([time for time in turns if time > 0], list(range(step, 10, step)))

    def test_no_key_is_left_out(self):
        schema = json.loads(self.iowatt("schema").stdout)
        maps = ("hosts", "stores", "guests", "volumes", "slo", "probe", "network", "migration", "failures", "facility",
                "overcommit", "containers")
        keys = {key for each in (schema, *(schema["definitions"][name] for name in maps)) for key in each["properties"]}
        self.assertEqual(keys - {word for key in CHANGES for word in key.split(".")}, ELSEWHERE)
