"""Random hosts, stores and networks, and their failures."""
from .drives import OWNERSHIP, some_drive
from .inputs import MOST_HOSTS, MOST_NODES

# The power of every host lies between these while it is on, whatever its DVFS state and its load.
LEAST_HOST_WATTS = 50
MOST_HOST_WATTS = 200


def some_power_curve(draw, idle, full):
    if draw.chance(0.7):
        return {"power": [f"{watts}W" for watts in draw.one([idle, full], [idle, full - 10, full])]}
    return {"idle_power": f"{idle}W", "max_power": f"{full}W", **draw.some(0.7, curve=["sqrt", "square", "cubic"])}


def some_host_model(draw):
    model = {"cores": draw.one(2, 4), "mips": draw.one(100, 1000, 1000, 3000), "memory": draw.one("1GB", "4GB"),
             "link": draw.one("10MB/s", "125MB/s", "125MB/s"), **some_power_curve(draw, 100, MOST_HOST_WATTS),
             "off_power": draw.one("0W", "4W")}
    model.update(draw.some(0.1, name=["mine"], description=["A random host"], included_drive_power=["5W"],
                           io_cpu=["none", "io-uring", "published-mars", "published-ols"], io_load_of=["core", "host"]))
    for change in "boot", "shutdown":
        if draw.chance(0.5):
            model.update({f"{change}_time": draw.one("1s", "3s")}, **draw.some(0.3, **{f"{change}_energy": ["150J"]}))
    if draw.chance(0.15):
        model["dvfs"] = [{"speed": "50%", **some_power_curve(draw, 60, 110)}]
        model.update(draw.some(0.5, governor=["performance", "ondemand", "powersave"], up_threshold=["50%"]))
    if draw.chance(0.05):
        model.update(OWNERSHIP, base="hp-ml110-g4")
    return model


def some_local_devices(draw, plain):
    """An SSD and an HDD in either order, so that every `media` has a place. Either may be a RAID set."""
    devices = [some_drive(draw, kind, plain) for kind in draw.sample(["ssd", "hdd"], 2)]
    if draw.chance(0.5):
        level, count = draw.one((0, 2), (1, 2), (1, 3), (5, 3), (6, 4), (10, 4))
        devices[0].update(raid=level, count=count, rebuild_rate=draw.one("2MB/s", "20MB/s"),
                          **draw.some(0.3, chunk=["64KiB"]))
    elif draw.chance(0.2):
        devices[0].update(count=2)
    return devices


def some_hosts(draw, plain):
    groups = [{"name": "h", "count": draw.randint(2, MOST_HOSTS)}] + [{"name": "spare"}] * draw.chance(0.2)
    return [{**group, "model": some_host_model(draw), "devices": some_local_devices(draw, plain),
             **draw.some(0.1, rack=["cage"])} for group in groups]


def some_store_software(draw):
    keys = {"link": draw.one("20MB/s", "1250MB/s"), "rebuild_rate": draw.one("2MB/s", "20MB/s"),
            **draw.some(0.3, latency=["0s", "2ms"], cpu_time=["100us", "2ms"], cores=[1, 4], power=[["20W"]])}
    return {**keys, "power": ["20W", "60W"]} if "cpu_time" in keys else keys


def some_pool(draw, plain):
    nodes = draw.one(3, 4, MOST_NODES)
    codes = [{"replicas": 1}, {"replicas": 2}, {"replicas": 3}, {"erasure": "2+1"}]
    code = draw.one(*codes, *[{"erasure": "2+2"}] * (nodes > 3))
    return {"name": "pool", "kind": "pool", "device": some_drive(draw, draw.one("ssd", "hdd"), plain), "nodes": nodes,
            **code, **some_store_software(draw), **draw.some(0.25, drives=[2], racks=[nodes], chunk=["1MiB"])}


def some_array(draw, plain):
    nodes = draw.one(1, 1, 2)
    return {"name": "array", "device": some_drive(draw, draw.one("ssd", "hdd"), plain), "nodes": nodes,
            "drives": 4 // nodes, "raid": draw.one(0, 1, 10, 5, 6), **some_store_software(draw),
            **draw.some(0.25, kind=["array"], racks=[1], chunk=["64KiB"])}


def some_stores(draw, plain):
    return [make(draw, plain) for make, chance in ((some_pool, 0.7), (some_array, 0.4)) if draw.chance(chance)]


def some_network(draw):
    energy = draw.some(0.4, switch_power=["10W"], energy_per_gb=["500J"])
    if draw.chance(0.08):
        return {"platform": "platform.xml", **energy}
    return {**energy, **draw.some(0.4, rack_size=[1, 2], uplink=["8MB/s", "125MB/s"], latency=["0s", "500us"])}


def some_repair(draw):
    return draw.one({}, {"repair": "1s"}, {"repair": "1s"}, {"repair": "6s"}, {"repair": {"mean": "4s"}})


def failures_in_a_row(draw, kind, names, seconds):
    """The second and third often come while the first is being rebuilt."""
    time = draw.uniform(0.1, 0.6) * seconds
    for name in draw.choices(names, k=draw.one(1, 2, 2, 3)):
        yield {kind: name, "at": f"{time:.3f}s", **some_repair(draw)}
        time += draw.one(0, 0.5, 2, 5)


def some_failures(draw, hosts, stores, seconds):
    first_device = hosts[0]["devices"][0]
    targets = [("host", ["h-0", "h-0", "h-1"]),
               ("device", [f"h-0/{i}" for i in range(first_device.get("count", 1))] + ["h-1/0"])]
    for store in stores:
        name, nodes = store["name"], store["nodes"]
        targets += [("host", [f"{name}-{i}" for i in range(nodes)] if nodes > 1 else [name]),
                    ("device", [f"{name}/{i}" for i in range(nodes * store.get("drives", 1))])]
    failures = [failure for kind, names in targets if draw.chance(0.35)
                for failure in failures_in_a_row(draw, kind, names, seconds)]
    for kind, pattern, mtbf in ("host", "*", "60s"), ("device", "*", "300s"), ("rack", "*", "100s"):
        if draw.chance(0.12):
            failures.append({kind: pattern, "mtbf": mtbf, "repair": draw.one("3s", {"mean": "5s"})})
    return failures
