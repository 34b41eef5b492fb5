"""Random guests and their volumes."""
import itertools

from .inputs import START_DATE
from .workloads import some_cpu, some_io

# The guests that an `arrivals` table yields, by its other keys.
LISTED_GUESTS = {"table": "guests.csv", "format": "table", "time_unit": "ms", "memory_unit": "MB",
                 "columns": {"id": "vm", "start": "born", "end": "died", "cores": "vcpus", "memory": "ram"}}
DATED_GUESTS = {"table": "dated-guests.csv", "time_zone": "UTC", "start_date": START_DATE}


def some_slo(draw):
    slo = draw.one({"p99": "2ms"}, {"p99": "100ms"}, {"mean": "1ms"}, {"mean": "40ms"}, {"iops": 15},
                   {"bandwidth": "200kB/s"}, {"mean": "10ms", "latency_loss": "200%"}, {"bandwidth_loss": "20%"})
    return {**slo, **draw.some(0.3, tolerance=["30%"])}


def some_delay(draw, mean):
    return draw.one(f"{mean}s", {"mean": f"{mean}s"}, {"distribution": "fixed", "mean": f"{mean}s"},
                    {"distribution": "uniform", "mean": f"{mean}s", "spread": 1},
                    {"distribution": "lognormal", "mean": f"{mean}s", "spread": "30%"})


class GuestMaker:
    """Draws guests for the given stores. Each volume gets a name that no other has: v0, v1 and so on."""

    def __init__(self, draw, stores, must_end):
        self.draw = draw
        self.storages = ["local", "local", "mirrored"] + [store["name"] for store in stores] * 2
        self.storages += ["shared"] * bool(stores)
        self.must_end = must_end
        # One block trace makes `auto` simulate every request, so most scenarios have none.
        self.block_traces = draw.chance(0.25)
        self.volume_names = (f"v{number}" for number in itertools.count())

    def volume(self, finite):
        draw = self.draw
        volume = {"name": next(self.volume_names), "size": draw.one("8MiB", "8MiB", "24MiB"),
                  "storage": draw.one(*self.storages)}
        if volume["storage"] in ("local", "mirrored"):
            volume.update(draw.some(0.2, media=["hdd", "ssd", "any"]))
        if draw.chance(0.08):
            return volume
        volume["io"] = some_io(draw, finite or draw.chance(0.15), self.block_traces)
        volume.update(draw.some(0.1, count=[2], weight=[25, 400], max_iops=[10, 40], max_bandwidth=["400kB/s"],
                                page_cache=["2MiB", "16MiB"]))
        if "trace" in volume["io"]:
            volume.update(draw.one({}, {"size": "4MiB", "fit": "wrap"}, {"size": "4MiB", "fit": "scale"}),
                          **draw.some(0.3, expect=[{"profile": "web", "rate": 10}]))
        if draw.chance(0.6):
            volume["slo"] = some_slo(draw)
        if draw.chance(0.08):
            volume["probe"] = {"every": "5s", "io": {"rw": "randrw", "iodepth": 2, "number_ios": 12}}
            volume.setdefault("slo", {}).update(
                draw.some(0.7, available_read_iops=[10, 500], available_write_iops=[10, 500]))
        return volume

    def volumes(self, finite):
        return [self.volume(finite) for _ in range(self.draw.one(0, 1, 1, 1, 2))]

    def container(self):
        return {"name": "box", "cores": 0.25, "memory": "10MB", "cpu": self.draw.one(0.2, 1),
                "volumes": self.volumes(self.must_end), **self.draw.some(0.4, cpu_limit=["10%"], count=[2])}

    def listed_guests(self):
        if self.draw.chance(0.3):
            return {"arrivals": dict(DATED_GUESTS)}
        part = self.draw.some(0.3, **{"from": ["4s"]}, to=["8s"], take_every=[2])
        loads = {"trace": "loads.csv", "id_column": "id", "time_column": "t", "time_unit": "ms", "default": "30%"}
        return {"arrivals": {**LISTED_GUESTS, **part}, "cpu": loads}

    def life(self, may_be_listed):
        """The keys that say when the guests of a group come and go."""
        draw = self.draw
        if may_be_listed and draw.chance(0.12):
            return self.listed_guests()
        job = {"work": draw.one("2s", "8s"), "cpu": draw.one(0.5, 1),
               **draw.some(0.3, overlap=[True], lifetime=["15s"])}
        until_idle = {"cpu": {"trace": "loads/a", "interval": "4s", "until_idle": True}}
        ends = [{"lifetime": some_delay(draw, 14)}] * 2 + [job] * 2 + [until_idle] * draw.chance(0.3)
        life = {"count": draw.one(1, 2, 2, 3), **draw.one(*ends, *[{}] * (0 if self.must_end else 6))}
        return {**life, **draw.some(0.3, start=["1s", "6.5s"], every=[some_delay(draw, 3)])}

    def group(self, name, may_be_listed):
        draw = self.draw
        group = {"name": name, "cores": draw.one(0.5, 1), "memory": draw.one("100MB", "100MB", "400MB"),
                 "cpu": some_cpu(draw), **self.life(may_be_listed),
                 **draw.some(0.3, kind=["vm", "container"], dirty_rate=["1MB/s", "30MB/s"]),
                 **draw.some(0.1, cpu_limit=["30%"], mips=[100], cpu_weight=[400], image=["4MiB"], host=["h-0", "h-1"])}
        group["volumes"] = self.volumes(finite=self.must_end or "work" in group and draw.chance(0.8))
        if group.get("kind") != "container" and "work" not in group and "arrivals" not in group and draw.chance(0.1):
            group["containers"] = [self.container()]
        return group

    def backup(self):
        """A guest whose closed loop would make over 300,000 requests but for its cap. `auto` samples only a run that it
        expects to be so large, and this is the cheapest way to make it."""
        volume = {"name": next(self.volume_names), "size": "8MiB", "max_bandwidth": "40kB/s",
                  "io": {"rw": "randread", "bs": "4k", "iodepth": 4}}
        return {"name": "backup", "cores": 0.1, "memory": "20MB", "volumes": [volume]}

    def groups(self):
        groups = [self.group(name, may_be_listed=name == "a") for name in "abcd"[:self.draw.randint(2, 4)]]
        return groups + [self.backup()] if not self.must_end and self.draw.chance(0.85) else groups
