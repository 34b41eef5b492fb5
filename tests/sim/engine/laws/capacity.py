"""Law 4: no host, core, drive, link or cap serves more than its capacity, and no request is faster than its wire."""
from balances import at_least, at_most, total
from random_scenarios.drives import MOST_DRIVE_WATTS
from random_scenarios.hardware import MOST_HOST_WATTS
from random_scenarios.inputs import PLATFORM_LINK

from .run import names_in, quantity

CPU_PARTS = ("cpu_compute", "cpu_io", "cpu_migration")
# What a cap lets through at once after a pause, and a request that it has let through in part.
CAP_BURST_S = 0.1
LARGEST_REQUEST = 1 << 20


def link_speeds(run):
    """The bandwidth of each host's and each node's link."""
    network = run.scenario.get("network", {})
    speeds = {name: group["model"]["link"] for name, group in run.host_specs.items()}
    speeds.update((node, store["link"]) for store in run.store_specs.values() for node in names_in(store, "nodes"))
    return {name: quantity(PLATFORM_LINK if "platform" in network else speed) for name, speed in speeds.items()}


def of_cores(run):
    hosts = [host for host in run.hosts if host["kind"] == "host"]
    capacity = 0
    for host in hosts:
        model = run.host_specs[host["host"]]["model"]
        capacity += model["cores"] * model["mips"] * host["on_s"]
        yield from at_most(f"the load of {host['host']}", host["mean_load_share"], 1)
        yield from at_most(f"the energy of {host['host']} when on",
                           sum(host[f"energy_{part}_j"] for part in ("host_idle", *CPU_PARTS)),
                           MOST_HOST_WATTS * host["on_s"])
    yield from at_most("the computing that guests got", total(run.guests, "cpu_got_mi"), capacity)
    rise_of_stores = sum((quantity(store["power"][-1]) - quantity(store["power"][0])) * store["nodes"]
                         for store in run.store_specs.values() if "power" in store)
    for window in run.windows:
        yield from at_most(f"the energy of cores in the window from {window['start_s']} s",
                           sum(window[f"energy_{part}_j"] for part in ("host_idle", *CPU_PARTS)),
                           (MOST_HOST_WATTS * window["mean_hosts_on"] + rise_of_stores) *
                           (window["end_s"] - window["start_s"]))


def of_drives(run):
    powered = {host["host"]: host["on_s"] for host in run.hosts}
    for drive in run.drives:
        name, seconds = drive["drive"], powered[drive["host"]]
        yield from at_most(f"busy_s + asleep_s of {name}", drive["busy_s"] + drive["asleep_s"], seconds)
        yield from at_most(f"the energy of {name}", drive["energy_idle_j"] + drive["energy_active_j"],
                           MOST_DRIVE_WATTS * seconds)
        # No interface that is drawn writes faster. A write counts whole, though the warm-up may have held a part.
        yield from at_most(f"the bytes written to {name}", drive["written_bytes"], 2e9 * drive["busy_s"],
                           slack=LARGEST_REQUEST)


def of_links(run):
    speeds = link_speeds(run)
    uplink = quantity(run.scenario.get("network", {}).get("uplink", "1000GB/s"))
    for link in run.links:
        speed = speeds.get(link["link"].removesuffix("_UP").removesuffix("_DOWN"), uplink)
        yield from at_most(f"the bytes on {link['link']}", link["bytes"], speed * run.seconds)
    sent = sum(link["bytes"] for link in run.links if link["link"].removesuffix("_UP") in speeds)
    # A message counts for its request when it ends, and for a link as it flows.
    yield from at_most("io.network_bytes, beside what the links sent,", run["io.network_bytes"], sent,
                       slack=1 + LARGEST_REQUEST * len(run.volumes))


def of_caps(run):
    for volume in run.volumes:
        spec, seconds = run.spec_of(volume), volume["active_s"] + CAP_BURST_S
        if "page_cache" in spec:  # A hit does not pass the cap.
            continue
        if "max_iops" in spec:
            yield from at_most(f"the requests of {volume['volume']}", volume["completed"], spec["max_iops"] * seconds,
                               slack=8)
        if "max_bandwidth" in spec:
            size = volume["read_bytes"] + volume["written_bytes"]
            yield from at_most(f"the bytes of {volume['volume']}", size, quantity(spec["max_bandwidth"]) * seconds,
                               slack=8 * size / max(volume["completed"], 1))


def of_wires(run):
    """A request to a store takes its bytes' time on its host's link, and the store's latency."""
    speeds = link_speeds(run)
    fastest = max(speeds[host] for host in run.host_specs)
    for volume in run.volumes:
        spec = run.spec_of(volume)
        if spec.get("storage") not in run.store_specs or "page_cache" in spec or volume["completed"] < 1:
            continue
        store = run.store_specs[spec["storage"]]
        software = quantity(store.get("latency", "350us" if store.get("kind") == "pool" else 0))
        size = (volume["read_bytes"] + volume["written_bytes"]) / volume["completed"]
        wire = 0 if "trim" in spec["io"].get("rw", "") else size / fastest
        yield from at_least(f"the mean latency of {volume['volume']}", volume["latency_mean_us"],
                            1e6 * max(wire, software))


def nothing_exceeds_its_capacity(run):
    for check in of_cores, of_drives, of_links, of_caps, of_wires:
        yield from check(run)
