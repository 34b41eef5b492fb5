"""What the tests of whole scenarios share."""
import json

from balances import energy_balances, requests_balance
from harness import ProgramTest
from results import Results, read_table

# 100 W idle and 200 W at full load, so that energy is easy to work out.
HOST = {"cores": 2, "mips": 1000, "memory": "8GB", "link": "1Gbit/s", "power": ["100W", "200W"]}
SSD, HDD = "samsung-840-pro", "seagate-st1000dm003"


def hosts(count=1, name="h", devices=(), **model):
    return {"name": name, "count": count, "model": {**HOST, **model}, "devices": list(devices)}


def guest(name="g", **keys):
    return {"name": name, "cores": 1, "memory": "1GB", **keys}


def volume(size="1GiB", **io):
    keys = {key: io.pop(key) for key in ("slo", "storage", "media", "weight", "max_iops", "max_bandwidth", "page_cache")
            if key in io}
    return {"size": size, **({"io": io} if io else {}), **keys}


class SimulationTest(ProgramTest):
    def scenario(self, scenario, name="scenario.yaml"):
        """JSON is YAML."""
        return self.write(name, scenario if isinstance(scenario, str) else json.dumps(scenario, indent=1))

    def study(self, scenario, *words, output="out", **options):
        self.iowatt("run", self.scenario(scenario).name, "-o", output, "--force", *words, **options)
        return json.loads((self.folder / output / "summary.json").read_text(), parse_constant=self.fail)

    def simulate(self, scenario, *words):
        (run,) = self.study(scenario, *words)["runs"]
        return run

    def rows(self, table, output="out"):
        return read_table(self.folder / output / f"{table}.csv")

    def tables(self):
        return {path.name: path.read_bytes() for path in (self.folder / "out").glob("*.csv")}

    def by_name(self, table):
        return {row[table[:-1]]: row for row in self.rows(table)}

    def script_policy(self, body, **keys):
        """A process policy. `body` defines place(guest) and rebalance(time), over the dicts of the cluster."""
        self.write("policy.py", f"""import json, sys
hosts, devices, guests, volumes = {{}}, {{}}, {{}}, {{}}
def rebalance(time): return []
def place(guest): return {{"host": 0, "devices": [0] * len(guest["volumes"])}}
{body}
for line in sys.stdin:
    m = json.loads(line)
    for kind in ("hosts", "devices", "guests", "volumes"):
        globals()[kind].update((thing["id"], thing) for thing in m.get(kind, []))
    answer = {{"version": 1}} if m["type"] == "hello" else place(guests[m["guest"]]) if m["type"] == "place" \\
        else {{"actions": rebalance(m["time_s"])}}
    print(json.dumps(answer), flush=True)
""")
        return {"name": "process", "command": ["/usr/bin/python3", "policy.py"], **keys}

    def assert_laws(self, run):
        """The energy and the requests of this run of the last study add up, in every table that counts them."""
        results = Results(self.folder / "out", run)
        self.assertEqual([*energy_balances(results), *requests_balance(results)], [])
