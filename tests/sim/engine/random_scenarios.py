"""Seeded scenarios that mix all that a run can hold, and a policy that moves guests at random."""
import random

from simulation import HDD, SSD, guest, hosts, volume

# Asks for random moves, and checks the ledger against its own sums at each question.
RESTLESS = """
import random
random.seed(1)
def audit():
    for h in hosts.values():
        assert sum(guests[g]["memory_bytes"] for g in h["guests"]) <= h["reserved_memory_bytes"] <= h["memory_bytes"]
        assert sum(guests[g]["cores"] for g in h["guests"]) <= h["reserved_cores"] + 1e-6 <= h["cores"] + 1e-5
        assert h["moves"] or h["reserved_memory_bytes"] == sum(guests[g]["memory_bytes"] for g in h["guests"])
        assert h["state"] != "failed" or not h["guests"] and not h["moves"]
    for d in devices.values():
        assert sum(volumes[v]["size_bytes"] for v in d["volumes"]) == d["reserved_bytes"] <= d["capacity_bytes"]
    for g in guests.values():
        assert [h["id"] for h in hosts.values() if g["id"] in h["guests"]] == [g["host"]] * (g["host"] is not None)
def place(guest):
    audit()
    host = random.choice(list(hosts.values()))
    stores = [d["id"] for d in devices.values() if d["host"] is None]
    return {"host": host["id"], "devices": [
        random.choice(stores if volumes[v]["storage"] == "shared" else host["devices"]) for v in guest["volumes"]]}
def rebalance(time):
    moves = [{"type": "move", "guest": g["id"], "copy_bytes_per_s": random.choice([None, 5e6]), **place(g)}
             for g in guests.values() if random.random() < 0.2]
    return moves + [{"type": random.choice(["switch_on", "switch_off"]), "host": random.choice(list(hosts))}]
"""

SECONDS = 150
GUESTS_IN_A_GROUP = 4
CORES = 2
FLASH = {"base": SSD, "capacity": "2GiB"}
DISK = {"base": HDD, "capacity": "4GiB", "spin_down": "15s"}


def some_volume(draw):
    pace = draw.choice([
        {"rate": 20}, {"rate": 30, "runtime": "40s"}, {"iodepth": 2, "thinktime": "50ms"},
        {"rate": 20, "arrivals": "on-off", "on_time": "3s", "off_time": "22s"},
        {"iodepth": 8, "number_ios": 1500}])  # On a slow host, the CPU limits the last.
    slo = draw.choice([{"p99": "20ms"}, {"iops": 15}, {"mean": "10ms", "latency_loss": "200%"}])
    return volume(f"{draw.choice([16, 64, 200])}MiB", rw="randrw", bs=draw.choice(["16k", "128k"]), **pace, slo=slo,
                  storage=draw.choice(["local", "local", "mirrored", "pool", "array"]))


def some_guests(draw, name):
    life = draw.choice([{"lifetime": {"mean": "60s"}}, {"work": "20s"}, {}, {"image": "32MiB"}])
    return guest(name, count=GUESTS_IN_A_GROUP, cores=draw.choice([0.5, 1]), memory=draw.choice(["20MB", "1GB"]),
                 **life, cpu=draw.choice([0.2, 1]), kind=draw.choice(["vm", "container"]), dirty_rate="3MB/s",
                 every={"distribution": "uniform", "mean": "10s", "spread": 1},
                 volumes=[some_volume(draw) for _ in range(draw.randrange(3))])


def random_scenario(seed):
    draw = random.Random(seed)
    local = draw.choice([{}, {"count": 2, "raid": 1}, {"count": 3, "raid": 5}])
    code = draw.choice([{"replicas": 2}, {"replicas": 3}, {"erasure": "2+1"}])
    return {"duration": f"{SECONDS}s", "window": "10s", "seed": seed, "fidelity": ["request", "fluid"][seed % 2],
            "warm_up": draw.choice(["0s", "0s", "33s"]), "when_full": draw.choice(["reject", "wait"]),
            "hosts": [hosts(4, devices=[{**FLASH, **local}, DISK], cores=CORES, mips=draw.choice([40, 1000]),
                            memory="2GB", link=draw.choice(["5MB/s", "1Gbit/s"]), boot_time="3s", shutdown_time="2s",
                            off_power="4W")],
            "stores": [{"name": "pool", "kind": "pool", "device": FLASH, "nodes": 4, "power": ["20W", "60W"],
                        "cores": 2, "rebuild_rate": "20MB/s", **code},
                       {"name": "array", "device": DISK, "drives": 4, "raid": draw.choice([0, 1, 10, 5, 6])}],
            "network": {"rack_size": 2, "uplink": draw.choice(["8MB/s", "1Gbit/s"]), "switch_power": "10W",
                        "energy_per_gb": "5J"},
            "facility": {"pue": 1.3, "price": 0.2}, "guests": [some_guests(draw, name) for name in "abcd"],
            "failures": [{"host": "*", "mtbf": "200s", "repair": "15s"},
                         {"host": "pool-*", "mtbf": "400s", "repair": "20s"},
                         {"device": "*", "mtbf": "700s", "repair": {"mean": "20s"}}]}
