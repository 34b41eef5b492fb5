"""A policy in a process of its own. It asks for random placements, migrations and power changes, of which many do not
fit. At each question it checks the engine's reservations against its own sums, and fails the run if they differ."""
import json
import random
import sys

hosts, devices, guests, volumes = {}, {}, {}, {}


def audit():
    for host in hosts.values():
        memory = sum(guests[guest]["memory_bytes"] for guest in host["guests"])
        cores = sum(guests[guest]["cores"] for guest in host["guests"])
        assert memory <= host["reserved_memory_bytes"] <= (host["memory_limit_bytes"] or float("inf")), host
        assert cores <= host["reserved_cores"] + 1e-6 <= (host["core_limit"] or float("inf")) + 1e-5, host
        assert host["moves"] or host["reserved_memory_bytes"] == memory, host
        assert host["state"] != "failed" or not host["guests"] and not host["moves"], host
    for device in devices.values():
        space = sum(volumes[volume]["size_bytes"] for volume in device["volumes"])
        assert space == device["reserved_bytes"] <= device["capacity_bytes"], device
    for guest in guests.values():
        homes = [host["id"] for host in hosts.values() if guest["id"] in host["guests"]]
        assert homes == ([] if guest["host"] is None else [guest["host"]]), guest


def some_device(volume, host):
    if volume["storage"] == "shared":
        choices = [device for device in devices.values() if device["host"] is None]
        choices = [device for device in choices if volume["needs_store"] in (None, device["id"])]
    else:
        choices = [devices[device] for device in host["devices"]]
    suitable = [device for device in choices if volume["needs_kind"] in (None, device["kind"])]
    return random.choice(suitable or choices)["id"]


def has_room(host, guest):
    return host["state"] != "failed" and host["reserved_cores"] + guest["cores"] <= (host["core_limit"] or float("inf"))


def some_place(guest):
    likely = [host for host in hosts.values() if guest["needs_host"] in (None, host["id"]) and has_room(host, guest)]
    host = random.choice(likely if likely and random.random() < 0.85 else list(hosts.values()))
    return {"host": host["id"], "devices": [some_device(volumes[volume], host) for volume in guest["volumes"]]}


def some_actions(share_moved):
    moves = [{"type": "move", "guest": guest["id"], "copy_bytes_per_s": random.choice([None, 5e6]), **some_place(guest)}
             for guest in guests.values() if random.random() < share_moved]
    return moves + [{"type": random.choice(["switch_on", "switch_off"]), "host": random.choice(list(hosts))}]


def main():
    hello = json.loads(sys.stdin.readline())
    random.seed(hello["seed"])
    print(json.dumps({"version": int(hello["options"]["protocol"])}), flush=True)
    for line in sys.stdin:
        message = json.loads(line)
        for kind, things in ("hosts", hosts), ("devices", devices), ("guests", guests), ("volumes", volumes):
            for thing in message.get(kind, []):
                things.setdefault(thing["id"], {}).update(thing)
        answer = {}
        if message["type"] == "place":
            audit()
            answer = some_place(guests[message["guest"]])
        elif message["type"] == "rebalance":
            audit()
            answer = {"actions": some_actions(float(hello["options"]["share_moved"]))}
        print(json.dumps(answer), flush=True)


if __name__ == "__main__":
    main()
