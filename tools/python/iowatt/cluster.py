"""What a policy sees of the data center. The fields are those of the protocol: see docs/guides/plug-ins.md."""
import dataclasses
from typing import Any, Callable, Literal, Mapping, Sequence, TypeVar


class Record:
    """Fields as the program sent them. Those that later releases add become attributes too."""

    def __init__(self, fields: dict[str, Any]):
        self.__dict__ = fields

    def __repr__(self) -> str:
        return f"{type(self).__name__}({', '.join(f'{key}={value!r}' for key, value in self.__dict__.items())})"


class Host(Record):
    id: int
    name: str
    state: Literal["off", "booting", "on", "shutting_down", "failed"]
    rack: int
    cores: int
    mips: float
    memory_bytes: int
    power_w: list[float]
    """At evenly spaced loads, from idle to full."""
    core_limit: float
    memory_limit_bytes: int
    reserved_cores: float
    reserved_memory_bytes: int
    demand_mips: float
    moves: int
    guests: list[int]
    devices: list[int]

    @property
    def running(self) -> bool:
        return self.state in ("on", "booting")

    @property
    def load(self) -> float:
        """What its guests last asked for, as a share of all its cores."""
        return self.demand_mips / (self.cores * self.mips)


class Device(Record):
    id: int
    name: str
    host: int | None
    """None for a store."""
    model: str
    kind: Literal["hdd", "ssd"]
    drives: int
    replicas: int
    failed: bool
    capacity_bytes: int
    reserved_bytes: int
    busy_share: float
    volumes: list[int]
    read_iops: float
    write_iops: float
    read_bytes_per_s: float
    write_bytes_per_s: float
    active_w: float
    idle_w: float
    sleep_w: float

    @property
    def free_bytes(self) -> int:
        return self.capacity_bytes - self.reserved_bytes


class Guest(Record):
    id: int
    name: str
    kind: Literal["vm", "container"]
    group: int
    cores: float
    mips: float | None
    memory_bytes: int
    cpu_share: float
    io_mips: float
    host: int | None
    needs_host: int | None
    movable: bool
    volumes: list[int]


class Rates(Record):
    iops: float | None
    """None for a closed loop with no cap."""
    read_share: float
    sequential_share: float
    read_bytes: float
    write_bytes: float
    depth: int


class Measured(Rates):
    mean_latency_s: float
    p99_s: float | None
    """None at fluid fidelity, and when no request completed."""
    behind: bool
    violating: bool


class Volume(Record):
    id: int
    name: str
    guest: int
    size_bytes: int
    storage: Literal["local", "mirrored", "shared"]
    needs_kind: Literal["hdd", "ssd"] | None
    needs_store: int | None
    device: int | None
    mirror: int | None
    slo: dict[str, float]
    probe: dict[str, float] | None

    @property
    def declared(self) -> Rates | None:
        """What its owner says that it will do."""
        fields = self.__dict__["declared"]
        return Rates(fields) if fields else None

    @property
    def measured(self) -> Measured | None:
        """What it did when it was last measured."""
        fields = self.__dict__["measured"]
        return Measured(fields) if fields else None


@dataclasses.dataclass(frozen=True)
class Placement:
    """A host, and a device for each of the guest's volumes, by their ids."""

    host: int
    devices: Sequence[int] = ()
    mirrors: Sequence[int | None] = ()


Thing = TypeVar("Thing", bound=Record)


def update(things: list[Thing], kind: type[Thing], changes: list[dict[str, Any]]) -> None:
    for fields in changes:
        if fields["id"] < len(things):
            things[fields["id"]].__dict__.update(fields)
        else:
            things.append(kind(fields))


class Cluster:
    """The data center now. An id is a place in its list. Guests that have left stay listed, with no host."""

    def __init__(self) -> None:
        self.time_s = 0.0
        self.energy_j = 0.0
        """Since the warm-up, as is the next."""
        self.violated_s = 0.0
        """The time for which volumes have missed their objectives, summed over them."""
        self.hosts: list[Host] = []
        self.devices: list[Device] = []
        self.stores: list[Device] = []
        self.guests: list[Guest] = []
        self.volumes: list[Volume] = []

    def update(self, message: Mapping[str, Any]) -> None:
        """Takes in the changes of a line of the protocol."""
        self.time_s, self.energy_j, self.violated_s = message["time_s"], message["energy_j"], message["violated_s"]
        known = len(self.devices)
        update(self.hosts, Host, message["hosts"])
        update(self.devices, Device, message["devices"])
        update(self.guests, Guest, message["guests"])
        update(self.volumes, Volume, message["volumes"])
        self.stores += [device for device in self.devices[known:] if device.host is None]

    @staticmethod
    def fits(guest: Guest, host: Host) -> bool:
        """Whether the host works, and has the cores and the memory."""
        return guest.host == host.id or (
            host.state != "failed" and guest.needs_host in (None, host.id)
            and host.reserved_cores + guest.cores <= host.core_limit + 1e-9
            and host.reserved_memory_bytes + guest.memory_bytes <= host.memory_limit_bytes)

    @staticmethod
    def suits(volume: Volume, device: Device) -> bool:
        """Whether the device works, and is of the kind that the volume needs, whatever its room."""
        return (not device.failed and (volume.storage == "shared") == (device.host is None)
                and volume.needs_kind in (None, device.kind) and volume.needs_store in (None, device.id))

    def place_on(self, guest: Guest, host: Host,
                 cost: Callable[[Volume, Device], float] = lambda volume, device: 0) -> Placement | None:
        """Puts each of the guest's volumes on the cheapest device with room, and on the first among equals.

        None if the guest or a volume does not fit.
        """
        if not self.fits(guest, host):
            return None
        chosen = []
        taken: dict[int, int] = {}
        for volume in (self.volumes[id] for id in guest.volumes):
            near = self.stores if volume.storage == "shared" else [self.devices[id] for id in host.devices]
            needed = {device.id: taken.get(device.id, 0) + (0 if device.id in (volume.device, volume.mirror)
                                                            else volume.size_bytes) for device in near}
            roomy = [device for device in near if self.suits(volume, device) and needed[device.id] <= device.free_bytes]
            if not roomy:
                return None
            best = min(roomy, key=lambda device: cost(volume, device)).id
            chosen.append(best)
            taken[best] = needed[best]
        return Placement(host.id, chosen)
