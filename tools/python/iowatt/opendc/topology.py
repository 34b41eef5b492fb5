"""OpenDC's topology, in the older dialect of bare numbers and in the newer one of texts with units."""
import collections
import dataclasses
import json
import pathlib
import re
from typing import Any, Mapping

from .._program import InputError

MHZ = {"": 1, "hz": 1e-6, "khz": 1e-3, "mhz": 1, "ghz": 1e3}
WATTS = {"": 1, "w": 1, "watt": 1, "watts": 1, "kw": 1e3, "kwatt": 1e3, "kwatts": 1e3}
BYTES = {"": 2 ** 20, "b": 1, "bytes": 1, **{f"{prefix}b": 1000 ** power for power, prefix in enumerate("kmgt", 1)},
         **{f"{prefix}ib": 1024 ** power for power, prefix in enumerate("kmgt", 1)}}
LABELS = {"name", "vendor", "modelName", "arch", "memorySpeed", "speed"}  # They change no result.


class Entry:
    """A map of the topology, which remembers the keys that were not asked for."""

    def __init__(self, fields: Any, file: pathlib.Path, place: str, everything: list["Entry"]):
        if not isinstance(fields, Mapping):
            raise InputError(f"{file}: {place or 'the topology'} is no JSON object")
        self.fields, self.file, self.place, self.everything = fields, file, place, everything
        self.unread = set(fields) - LABELS
        everything.append(self)

    def get(self, *keys: str, default: Any = None) -> Any:
        """The value under whichever of the keys it has. Without a default, one must be there."""
        self.unread -= set(keys)
        found = next((self.fields[key] for key in keys if self.fields.get(key) is not None), default)
        if found is None:
            raise InputError(f"{self.file}: {self.place or 'the topology'} has no {keys[0]!r}")
        return found

    def child(self, *keys: str, default: Any = None) -> "Entry":
        place = f"{self.place}.{keys[0]}".lstrip(".")
        return Entry(self.get(*keys, default=default), self.file, place, self.everything)

    def children(self, key: str) -> list["Entry"]:
        if not isinstance(items := self.get(key), list):
            raise InputError(f"{self.file}: {key!r} is no list")
        return [Entry(item, self.file, f"{self.place}.{key}".lstrip("."), self.everything) for item in items]

    def amount(self, units: Mapping[str, float], *keys: str, default: float | None = None) -> float:
        value = self.get(*keys, default=default)
        match = re.fullmatch(r"\s*(\d+\.?\d*(?:[eE][-+]?\d+)?)\s*([A-Za-z]*)\s*", str(value))
        if not match or match[2].lower() not in units:
            raise InputError(f"{self.file}: cannot read {value!r} as {self.place}.{keys[0]}")
        return float(match[1]) * units[match[2].lower()]

    def count(self, key: str = "count", default: int | None = 1) -> int:
        return int(self.amount({"": 1}, key, default=default))


@dataclasses.dataclass
class Topology:
    file: pathlib.Path
    groups: list[dict[str, Any]] = dataclasses.field(default_factory=list)
    """The scenario's `hosts`."""
    names: list[str] = dataclasses.field(default_factory=list)
    core_speeds: list[float] = dataclasses.field(default_factory=list)
    carbon_traces: list[str] = dataclasses.field(default_factory=list)

    def carbon_trace(self, notes: list[str]) -> pathlib.Path | None:
        """OpenDC looks from the folder that it runs in, which is often the one above the topology."""
        if not self.carbon_traces:
            return None
        for folder in self.file.parent, self.file.absolute().parent.parent, pathlib.Path():
            if (path := folder / self.carbon_traces[0]).is_file():
                return path
        notes.append(f"the topology's carbon trace {self.carbon_traces[0]} was not found, so no carbon is counted")
        return None


def power_keys(host: Entry, notes: list[str]) -> dict[str, str]:
    model = host.child("cpuPowerModel", "powerModel", default={"type": "linear", "idlePower": 200, "maxPower": 400})
    kind = str(model.get("type", "modelType")).lower()
    if kind == "constant":
        idle = most = model.amount(WATTS, "power", default=400)
    else:
        idle, most = model.amount(WATTS, "idlePower"), model.amount(WATTS, "maxPower")
    model.unread -= {"power", "idlePower", "maxPower"}
    if kind not in ("constant", "linear", "sqrt", "square", "cubic"):
        notes.append(f"the power model {kind!r} is not carried over: a straight line stands for it")
    return {"idle_power": f"{idle:.10g}W", "max_power": f"{most:.10g}W",
            "curve": kind if kind in ("sqrt", "square", "cubic") else "linear"}


def read_topology(path: pathlib.Path, notes: list[str]) -> Topology:
    try:
        fields = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot read this as JSON: {error}") from None
    topology = Topology(path)
    entries: list[Entry] = []
    seen: collections.Counter[str] = collections.Counter()
    found: list[str] = []
    for cluster in Entry(fields, path, "", entries).children("clusters"):
        source = cluster.child("powerSource", default={})
        trace = source.get("carbonTracePath", "carbon", default="")
        if isinstance(trace, dict):
            trace = trace.get("name") or trace.get("path", "")
        topology.carbon_traces.append(str(trace))
        for host in cluster.children("hosts"):
            name = re.sub(r"[^\w]", "_", f"{cluster.get('name', default='cluster')}_{host.get('name', default='host')}")
            seen[name] += 1
            name += f"_{seen[name]}" if seen[name] > 1 else ""
            cpu, count = host.child("cpu"), cluster.count() * host.count()
            model = {"cores": cpu.count() * cpu.count("coreCount", None), "mips": cpu.amount(MHZ, "coreSpeed"),
                     "memory": f"{min(host.child('memory').amount(BYTES, 'size', 'memorySize'), 2 ** 50):.0f}B",
                     **power_keys(host, found)}
            if count > 0:
                topology.groups.append({"name": name, "count": count, "model": model})
                topology.names += [f"{name}-{i}" for i in range(count)] if count > 1 else [name]
                topology.core_speeds.append(cpu.amount(MHZ, "coreSpeed"))
    if not topology.groups:
        raise InputError(f"{path} has no hosts")
    if len(set(topology.carbon_traces)) > 1:
        found.append("the clusters have unlike carbon traces, and a scenario has one for all")
    topology.carbon_traces = [trace for trace in topology.carbon_traces if trace]
    if unread := sorted({f"{entry.place}.{key}".lstrip(".") for entry in entries for key in entry.unread}):
        found.append(f"these parts of the topology are not carried over: {', '.join(unread)}")
    notes += dict.fromkeys(found)
    return topology
