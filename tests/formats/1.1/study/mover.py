"""A policy that speaks version 2 of the protocol, and uses each kind of answer that release 1.1 takes.

It places guests that arrive together in reverse order, all on the first host. At its first turn it moves `web` to the
second host. Asked to be `thorough`, it also paces that copy, and switches the third host off and later on again.
"""
import json
import sys

things = {"hosts": {}, "devices": {}, "guests": {}, "volumes": {}}
hosts, devices, guests, volumes = things.values()


def place_on(host, guest):
    (store,) = (device["id"] for device in devices.values() if device["host"] is None)
    return {"host": host, "mirrors": [None] * len(guest["volumes"]),
            "devices": [store if volumes[volume]["storage"] == "shared" else hosts[host]["devices"][0]
                        for volume in guest["volumes"]]}


def actions(time, thorough):
    (web,) = (guest for guest in guests.values() if guest["name"] == "web")
    move = {"type": "move", "guest": web["id"], "reason": "to try a move", **place_on(1, web)}
    if not thorough:
        return [move] if time == 20 else []
    return {20: [{**move, "copy_bytes_per_s": 2 ** 22}, {"type": "switch_off", "host": 2, "reason": "not needed"}],
            40: [{"type": "switch_on", "host": 2, "reason": "needed again"}]}.get(time, [])


for line in sys.stdin:
    message = json.loads(line)
    for kind, known in things.items():
        for thing in message.get(kind, []):
            known.setdefault(thing["id"], {}).update(thing)
    if message["type"] == "hello":
        options = message["options"] or {}
        answer = {"version": 2, "batches": True, "follows_guests": not options.get("forgetful")}
    elif message["type"] == "batch":
        answer = {"order": message["batch"][::-1]}
    elif message["type"] == "place":
        answer = {**place_on(0, guests[message["guest"]]), "reason": "the first host"}
    elif message["type"] == "rebalance":
        answer = {"actions": actions(message["time_s"], options.get("thorough"))}
    else:
        answer = {}
    print(json.dumps(answer), flush=True)
