"""Scenarios whose results are the integrals of their series."""
import json

from simulation import SimulationTest


class MeteredTest(SimulationTest):
    def run_guests(self, *guests, code=0, **keys):
        """On a host on which each busy core takes 1 W, so that `cpu_compute` is in core-seconds."""
        host = {"cores": 1000, "memory": "100TiB", "power": ["0W", "1000W"], "io_cpu": "none"}
        scenario = {"hosts": [{"model": host, "devices": [{"base": "samsung-pm1735", "count": 2}]}],
                    "guests": list(guests), "window": "1d", "step": "1h", "fidelity": "fluid", **keys}
        done = self.iowatt("run", self.scenario(scenario).name, "-o", "out", "--force", "--json", code=code)
        self.said = done.stderr
        return json.loads(done.stdout)["runs"][0] if code == 0 else None

    def core_seconds(self, cpu, cores=1, **keys):
        return self.run_guests({"cores": cores, "cpu": cpu}, **keys)["energy_j"]["cpu_compute"]

    def refusal(self, *guests, **keys):
        self.run_guests(*guests, code=2, **keys)
        return self.said

    def bill(self, kind, series, duration, **keys):
        """The cost, or the grams, of 1 kW."""
        host = {"model": {"cores": 1, "memory": "4GiB", "power": ["1kW", "1kW"]}}
        run = self.run_guests({}, hosts=[host], duration=duration, facility={kind: series}, **keys)
        return run and run["facility"]["cost" if kind == "price" else "carbon_g"]
