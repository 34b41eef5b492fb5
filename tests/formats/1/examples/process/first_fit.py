#!/usr/bin/env python3
"""A policy as a program. It chooses as the built-in first-fit does. docs/plug-ins.md explains it."""
import json
import sys
from typing import Any

Thing = dict[str, Any]

cluster: dict[str, dict[int, Thing]] = {"hosts": {}, "devices": {}, "guests": {}, "volumes": {}}


def fits(guest: Thing, host: Thing) -> bool:
    return bool(host["state"] != "failed" and guest["needs_host"] in (None, host["id"])
                and host["reserved_cores"] + guest["cores"] <= host["core_limit"] + 1e-9
                and host["reserved_memory_bytes"] + guest["memory_bytes"] <= host["memory_limit_bytes"])


def suits(volume: Thing, device: Thing) -> bool:
    return (not device["failed"] and volume["needs_kind"] in (None, device["kind"])
            and volume["needs_store"] in (None, device["id"]))


def choose_devices(guest: Thing, host: Thing) -> list[int] | None:
    """The first device with room for each of the guest's volumes."""
    chosen: list[int] = []
    taken: dict[int, int] = {}
    for volume in (cluster["volumes"][id] for id in guest["volumes"]):
        owner = None if volume["storage"] == "shared" else host["id"]
        for id, device in cluster["devices"].items():
            needed = taken.get(id, 0) + volume["size_bytes"]
            room = device["capacity_bytes"] - device["reserved_bytes"]
            if device["host"] == owner and suits(volume, device) and needed <= room:
                chosen.append(id)
                taken[id] = needed
                break
        else:
            return None
    return chosen


def place(guest: Thing) -> Thing:
    for host in cluster["hosts"].values():
        if fits(guest, host) and (devices := choose_devices(guest, host)) is not None:
            return {"host": host["id"], "devices": devices}
    return {"host": None}


def answer(message: Thing) -> Thing:
    if message["type"] == "hello":
        return {"version": 1, "rebalances": False}
    for kind, things in cluster.items():
        things.update((thing["id"], thing) for thing in message[kind])
    return place(cluster["guests"][message["guest"]])


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(answer(json.loads(line))), flush=True)
