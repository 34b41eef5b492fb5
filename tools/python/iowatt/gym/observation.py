"""Turns the cluster into arrays of a fixed size, and an action back into a placement."""
import math
from typing import Any, Mapping

import numpy
from gymnasium import spaces
from numpy.typing import NDArray

from ..cluster import Cluster, Device, Guest, Host, Placement, Rates

Observation = dict[str, NDArray[Any]]

GUEST_FEATURES = ("cores", "memory", "cpu", "volume_size", "iops", "read_share", "sequential_share", "has_objective",
                  "latency_objective")
SLOT_FEATURES = ("host_running", "host_cores_reserved", "host_memory_reserved", "host_load", "host_idle_power",
                 "drive_is_ssd", "drive_reserved", "drive_busy", "drive_volumes", "guest_drive_load")


def logarithmic(value: float, low: float, high: float) -> float:
    """0 at `low` or below, and 1 at `high` or above."""
    return min(math.log(max(value, low) / low) / math.log(high / low), 1)


class Observer:
    """A *slot* is a drive of a host, or a host that has none. Action i takes slot i, and the last action rejects."""

    def __init__(self, cluster: Cluster):
        self.slots = [(host.id, device) for host in cluster.hosts for device in host.devices or [-1]]
        self.space: spaces.Space[Any] = spaces.Dict({
            "guest": spaces.Box(0, 1, (len(GUEST_FEATURES),), numpy.float32),
            "slots": spaces.Box(0, 1, (len(self.slots), len(SLOT_FEATURES)), numpy.float32),
            "action_mask": spaces.MultiBinary(len(self.slots) + 1)})
        self._slot_host, self._slot_device = numpy.array(self.slots).T
        self._is_first = numpy.diff(self._slot_host, prepend=-1) > 0
        self._most_cores = max(host.cores for host in cluster.hosts)
        self._most_memory = max(host.memory_bytes for host in cluster.hosts)
        self._most_idle = max(host.power_w[0] for host in cluster.hosts) or 1
        self._most_capacity = max((device.capacity_bytes for device in cluster.devices), default=1)
        # The features of each slot, and its room, kept up to date as things change.
        self._slots_of_host = [slice(*numpy.searchsorted(self._slot_host, [id, id + 1]))
                               for id in range(len(cluster.hosts))]
        self._slot_of_device = {device: slot for slot, (_, device) in enumerate(self.slots)}
        self._features = numpy.zeros((len(self.slots), len(SLOT_FEATURES)), numpy.float32)
        self._host_room = numpy.zeros((len(self.slots), 2))  # Cores and bytes; -1 when it has failed, as is the next.
        self._drive_room = numpy.full(len(self.slots), -1.0)
        # The seconds of a drive that a random read or write takes, and a byte read or written.
        self._seconds = 1 / numpy.array([*((device.read_iops, device.write_iops, device.read_bytes_per_s,
                                            device.write_bytes_per_s) for device in cluster.devices),
                                         (math.inf,) * 4])[self._slot_device]

    def update(self, cluster: Cluster, message: Mapping[str, Any]) -> None:
        for fields in message["hosts"]:
            host = cluster.hosts[fields["id"]]
            slots = self._slots_of_host[host.id]
            self._features[slots, :5] = self._host_row(host)
            self._host_room[slots] = (-1, -1) if host.state == "failed" else (
                host.core_limit + 1e-9 - host.reserved_cores, host.memory_limit_bytes - host.reserved_memory_bytes)
        for fields in message["devices"]:
            if (slot := self._slot_of_device.get(fields["id"])) is None:
                continue
            if len(fields) == 2 and "busy_share" in fields:  # Most changes are of this alone.
                self._features[slot, 7] = max(fields["busy_share"], 0)
            else:
                device = cluster.devices[fields["id"]]
                self._features[slot, 5:9] = self._device_row(device)
                self._drive_room[slot] = -1 if device.failed else device.free_bytes

    def observe(self, cluster: Cluster, guest: Guest | None) -> Observation:
        """With no guest, at the end of an episode, only rejecting is valid."""
        features, demand = self._guest_row(cluster, guest) if guest else ([0.0] * len(GUEST_FEATURES), [0.0] * 4)
        self._features[:, 9] = self._seconds @ demand
        mask = numpy.zeros(len(self.slots) + 1, numpy.int8)
        if guest:
            mask[:-1] = self._valid_slots(cluster, guest)
        mask[-1] = numpy.count_nonzero(mask) == 0
        return {"guest": numpy.array(features, numpy.float32), "slots": numpy.minimum(self._features, 1),
                "action_mask": mask}

    def placement(self, cluster: Cluster, guest: Guest, slot: int) -> Placement | None:
        """A volume that cannot lie on the slot's drive takes the roomiest device that it can."""
        host, drive = self.slots[slot]
        return cluster.place_on(guest, cluster.hosts[host],
                                lambda _, device: -math.inf if device.id == drive else -device.free_bytes)

    def _valid_slots(self, cluster: Cluster, guest: Guest) -> NDArray[numpy.bool_]:
        """Those whose drive takes one of the guest's volumes; if it has none that is local, each host's first."""
        volumes = [cluster.volumes[id] for id in guest.volumes]
        local = [volume for volume in volumes if volume.storage != "shared"]
        cores, memory = self._host_room.T
        valid: NDArray[numpy.bool_] = (cores >= guest.cores) & (memory >= guest.memory_bytes)
        if guest.needs_host is not None:
            valid &= self._slot_host == guest.needs_host
        if not local:
            valid &= self._is_first
        if len(volumes) == len(local) == 1 and local[0].device is None:
            valid &= self._drive_room >= local[0].size_bytes
            if local[0].needs_kind is not None:
                valid &= self._features[:, 5] == (local[0].needs_kind == "ssd")
        elif volumes:
            for slot in valid.nonzero()[0]:
                placement = self.placement(cluster, guest, int(slot))
                valid[slot] = placement is not None and (not local or self.slots[slot][1] in placement.devices)
        return valid

    def _host_row(self, host: Host) -> tuple[float, ...]:
        return (host.running, max(host.reserved_cores, 0) / min(host.core_limit, 1e9),
                host.reserved_memory_bytes / host.memory_limit_bytes, host.load, host.power_w[0] / self._most_idle)

    @staticmethod
    def _device_row(device: Device) -> tuple[float, ...]:
        return (device.kind == "ssd", device.reserved_bytes / device.capacity_bytes, max(device.busy_share, 0),
                len(device.volumes) / 16)

    def _guest_row(self, cluster: Cluster, guest: Guest) -> tuple[list[float], list[float]]:
        """Its features, and what its volumes declare each second: random reads and writes, bytes read and written."""
        volumes = [cluster.volumes[id] for id in guest.volumes]
        declared: list[Rates] = [rates for volume in volumes if (rates := volume.declared)]
        demand = [0.0] * 4
        iops = reads = sequential = 0.0
        for rates in declared:
            rate = 1e6 if rates.iops is None else rates.iops
            read, written, random = rate * rates.read_share, rate * (1 - rates.read_share), 1 - rates.sequential_share
            demand = [demand[0] + read * random, demand[1] + written * random, demand[2] + read * rates.read_bytes,
                      demand[3] + written * rates.write_bytes]
            iops, reads, sequential = iops + rate, reads + read, sequential + rate * rates.sequential_share
        limits = [volume.slo[key] for volume in volumes for key in ("p99_s", "mean_s") if key in volume.slo]
        return [min(guest.cores / self._most_cores, 1), min(guest.memory_bytes / self._most_memory, 1),
                min(guest.cpu_share, 1), min(sum(volume.size_bytes for volume in volumes) / self._most_capacity, 1),
                logarithmic(iops, 1, 1e6), reads / (iops or 1), sequential / (iops or 1),
                any(volume.slo for volume in volumes), logarithmic(min(limits, default=1), 1e-5, 1)], demand
