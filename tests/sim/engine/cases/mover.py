"""Places on host 0 and, at the first turn, moves guest 0 to host 1."""
import json
import sys

cluster = {kind: {} for kind in ("hosts", "devices", "guests", "volumes")}


def on_host(guest, host):
    stores = [device["id"] for device in cluster["devices"].values() if device["host"] is None]
    shared = [cluster["volumes"][volume]["storage"] == "shared" for volume in guest["volumes"]]
    return {"host": host, "devices": [(stores if each else cluster["hosts"][host]["devices"])[0] for each in shared]}


moved = False
for line in sys.stdin:
    message = json.loads(line)
    for kind, things in cluster.items():
        things.update((thing["id"], thing) for thing in message.get(kind, []))
    if message["type"] == "hello":
        answer = {"version": 1}
    elif message["type"] == "place":
        answer = on_host(cluster["guests"][message["guest"]], 0)
    else:
        answer = {"actions": [] if moved else [{"type": "move", "guest": 0, **on_host(cluster["guests"][0], 1)}]}
        moved = True
    print(json.dumps(answer), flush=True)
