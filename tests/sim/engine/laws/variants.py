"""Changes to a random scenario whose effect is known beforehand.

A case is a map of the top-level keys that it replaces.
"""
import copy

from random_scenarios.draw import Draw
from random_scenarios.drives import PLAIN_SSD

from .run import quantity


def without(scenario, *keys):
    return {key: value for key, value in scenario.items() if key not in keys}


def alone_on_its_hardware(scenario, **keys):
    """The same hardware, always on and never failing, for guests that the caller gives."""
    return {**without(scenario, "duration", "warm_up", "io"), "failures": [], "policy": "first-fit", "idle_hosts": "on",
            "hosts": scenario["hosts"][:1], **keys}


def willing_policy(scenario):
    """The scenario's, unless that may turn away a guest for which there is room."""
    return "spread" if scenario["policy"]["name"] in ("filter-weigher", "bsds", "process") else scenario["policy"]


def some_storage(draw, scenario):
    return draw.one("local", "mirrored", *(store["name"] for store in scenario["stores"]))


def faster_drive(drive):
    if drive["base"] == PLAIN_SSD["base"]:
        return {**without(drive, "power_caps", "read_power_caps", "power_state"), "read_time": "10us",
                "program_time": "100us", "read_link": "5GB/s", "write_link": "5GB/s"}
    return {**drive, "rpm": 30000, "outer_rate": "500MB/s", "link": "1GB/s"}


def with_faster_hardware(scenario):
    """One job that goes as fast as it can, and cases of which the first changes nothing and each other speeds up one
    kind of part."""
    draw = Draw(scenario["seed"])
    io = {"rw": draw.one("randread", "randrw", "write"), "bs": draw.one("4k", "128k"), "iodepth": draw.one(1, 8),
          "number_ios": 4000}
    job = {"name": "job", "memory": "100MB", "mips": 3000, "work": "100ms",
           "volumes": [{"name": "v0", "size": "200MiB", "storage": some_storage(draw, scenario), "io": io}]}
    scenario = alone_on_its_hardware(scenario, guests=[job])
    (hosts,), stores = scenario["hosts"], scenario["stores"]
    return scenario, {
        "nothing": {},
        "faster cores": {"hosts": [{**hosts, "model": {**hosts["model"], "mips": 4 * hosts["model"]["mips"]}}]},
        "faster links": {"hosts": [{**hosts, "model": {**hosts["model"], "link": "10GB/s"}}],
                         "stores": [{**store, "link": "10GB/s"} for store in stores], "network": {"latency": "0s"}},
        "faster drives": {"hosts": [{**hosts, "devices": [faster_drive(drive) for drive in hosts["devices"]]}],
                          "stores": [{**store, "device": faster_drive(store["device"])} for store in stores]}}


def with_rivals(scenario):
    """Two guests that want all the cores of one host, and on another host two whose volumes want all of one device.
    In the first case they weigh the same. In the second, the latter of each pair weighs more."""
    draw = Draw(scenario["seed"])
    io = {"rw": draw.one("randread", "randrw"), "bs": "64k", "iodepth": 64}
    storage, cores = some_storage(draw, scenario), scenario["hosts"][0]["model"]["cores"]

    def guests(*weights):
        computing = [{"name": f"computer-{i}", "host": "h-1", "cores": cores, "cpu": 1, "memory": "100MB",
                      "cpu_weight": weight} for i, weight in enumerate(weights)]
        reading = [{"name": f"reader-{i}", "host": "h-0", "memory": "100MB",
                    "volumes": [{"name": f"v{i}", "size": "64MiB", "storage": storage, "weight": weight, "io": io}]}
                   for i, weight in enumerate(weights)]
        return {"guests": computing + reading}
    return alone_on_its_hardware(scenario, duration="2s", overcommit={"cpu": 2}), [guests(100, 100), guests(100, 400)]


def maps_in(value, key=""):
    """Every map whose keys iowatt itself defines."""
    if isinstance(value, dict) and key != "options":
        yield value
        for inner_key, inner in value.items():
            yield from maps_in(inner, inner_key)
    elif isinstance(value, list):
        for item in value:
            yield from maps_in(item, key)


def with_unknown_key(scenario, key):
    scenario = copy.deepcopy(scenario)
    Draw(scenario["seed"]).choice(list(maps_in(scenario)))[key] = 1
    return scenario


def with_less_work(scenario):
    """The scenario on a fleet that has room and speed for all, and cases that save energy by doing less: the hosts die
    half way, are too slow for their guests, or lose a volume's only drive a moment before the end."""
    hosts = copy.deepcopy(scenario["hosts"][0])
    hosts["model"].update(cores=32, mips=3000, memory="64GB", link="125MB/s")
    hosts["model"].pop("governor", None)
    seconds = quantity(scenario.get("duration", "30s"))
    keeper = {"name": "keeper", "cores": 8, "cpu": 1, "mips": 3000, "memory": "100MB", "host": "h-0",
              "volumes": [{"name": "v99", "size": "8MiB", "storage": "vault"}]}
    vault = {"name": "vault", "kind": "pool", "replicas": 1, "nodes": 1, "drives": 2, "device": PLAIN_SSD}
    guests = copy.deepcopy(scenario["guests"])
    for volume in maps_in(guests):
        if volume.get("storage") == "shared":
            volume["storage"] = "local"
    scenario = {**without(scenario, "io"), "duration": f"{seconds}s", "failures": [], "idle_hosts": "on",
                "hosts": [hosts], "stores": [*scenario["stores"], vault], "guests": [keeper, *guests],
                "policy": willing_policy(scenario)}
    return scenario, {
        "whole": {}, "dead": {"failures": [{"host": "h-*", "at": f"{seconds / 2}s"}]},
        "slow": {"hosts": [{**hosts, "model": {**hosts["model"], "mips": 30}}]},
        "lossy": {"failures": [{"device": "vault/0", "at": f"{seconds - 0.001}s"}]}}


def with_busy_partitions(scenario):
    """The scenario request by request, with three more hosts whose guests are busy enough that the I/O model gives
    its partitions a thread each. In some seeds the first has a mirror or a store, so that a thread asks for routes."""
    draw = Draw(scenario["seed"])
    model = {**scenario["hosts"][0]["model"], "cores": 1, "mips": 3000, "link": "125MB/s"}
    hosts = {"name": "busy", "count": 3, "model": model, "devices": [PLAIN_SSD]}
    guests = [{"name": f"load-{i}", "host": f"busy-{i}", "memory": "100MB",
               "volumes": [{"name": f"v{100 + i}", "size": "8MiB", "slo": {"p99": "200us"},
                            "storage": "local" if i else some_storage(draw, scenario),
                            "io": {"rw": "randrw", "rate": 1200 if i else 50, "arrivals": "poisson", "runtime": "7s"}}]}
              for i in range(3)]
    return {**without(scenario, "io"), "fidelity": "request", "window": "2s", "policy": willing_policy(scenario),
            "network": without(scenario["network"], "platform"), "hosts": [*scenario["hosts"], hosts],
            "guests": [*guests, *scenario["guests"]]}
