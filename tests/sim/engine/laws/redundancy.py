"""Law 11: every byte of a volume is whole, at risk or lost. It gets better only by bytes that were written, or by a
part's return. The events say which volume lay where and what broke when, and that bounds each figure of `failures`."""
import dataclasses

from balances import at_least, at_most, total

from .run import names_in, quantity

# A rebuild writes this much at a time, so each of its streams may be one write ahead of its rate.
REBUILD_WRITE = 1 << 20
MOST_REBUILD_STREAMS = 16


@dataclasses.dataclass
class Device:
    """`drives` in stripes of `data` chunks and `spare` further ones, which hold parity or copies."""
    drives: list
    sites: list
    data: int = 1
    spare: int = 0
    rebuild_rate: float = 200e6
    is_pool: bool = False


@dataclasses.dataclass
class Stay:
    """A volume's copy lay on a device from `start` to `end`."""
    volume: dict
    device: str
    start: float
    end: float


def raid_stripe(level, drives):
    return {0: (drives, 0), 1: (1, drives - 1), 10: (1, 1), 5: (drives - 1, 1), 6: (drives - 2, 2)}[level]


def devices_of(run):
    devices = {}
    for host, group in run.host_specs.items():
        first = 0
        for spec in group["devices"]:
            count = spec.get("count", 1)
            drives = [f"{host}/{first + i}" for i in range(count)]
            if "raid" in spec:
                devices[f"{host}/{first}-{first + count - 1}"] = Device(
                    drives, [host], *raid_stripe(spec["raid"], count), quantity(spec["rebuild_rate"]))
            else:
                devices.update((drive, Device([drive], [host])) for drive in drives)
            first += count
    for name, store in run.store_specs.items():
        count = store["nodes"] * store.get("drives", 1)
        stripe = (raid_stripe(store["raid"], count) if "raid" in store else
                  map(int, store["erasure"].split("+")) if "erasure" in store else (1, store["replicas"] - 1))
        devices[name] = Device([f"{name}/{i}" for i in range(count)], names_in(store, "nodes"), *stripe,
                               quantity(store["rebuild_rate"]), "raid" not in store)
    return devices


def stays_of(run):
    """Where the first copy of each volume lay while its guest had a place."""
    stays = []
    for guest in run.guest_rows:
        volumes = [volume for volume in run.volumes if volume["guest"] == guest]
        events = run.events_of("placement", "move", "eviction", "departure", guest=guest)
        for event, end in zip(events, [event["time_s"] for event in events[1:]] + [run.end]):
            if event["event"] in ("placement", "move") and volumes:
                stays += [Stay(volume, device, event["time_s"], end)
                          for volume, device in zip(volumes, event["device"].split(";"), strict=True)]
    return stays


def broken_drives(run, device):
    return [event for event in run.events_of("failure") if event["device"] in device.drives]


def faults(run, device):
    """The failures of its drives, and of the hosts or nodes that they are in."""
    return [event for event in run.events_of("failure")
            if event["device"] in device.drives or not event["device"] and event["host"] in device.sites]


def is_mirrored(run, volume):
    """An image has no entry of its own, and is stored as its guest's first volume is."""
    return run.spec_of(volume).get("storage") == "mirrored" or volume["mirror"] != ""


def only_exposed_bytes_are_lost(run, devices, stays):
    """A volume can be lost only where more drives broke than its device can spare. Bytes that were lost can be lost
    again only once they have been written again, or the volume has been made anew elsewhere."""
    beyond_repair = {name for name, device in devices.items() if len(broken_drives(run, device)) > device.spare}
    exposed = 0
    for volume in run.volumes:
        own = [stay for stay in stays if stay.volume is volume]
        if is_mirrored(run, volume):
            can_be_lost = beyond_repair and len(run.events_of("failure")) > 1
        else:
            can_be_lost = any(stay.device in beyond_repair for stay in own)
        if can_be_lost and own:
            exposed += volume["size_bytes"] * len(run.events_of("placement", guest=volume["guest"]))
            exposed += volume["written_bytes"]
    yield from at_most("failures.lost_bytes", run["failures.lost_bytes"], exposed, slack=1)


def bytes_without_redundancy_are_lost(run, devices, stays):
    """When a drive of a device that can spare none first breaks, every volume there that has no mirror is lost."""
    doomed = 0
    for name, device in devices.items():
        time = min((event["time_s"] for event in faults(run, device)), default=run.end)
        if device.spare == 0 and not device.is_pool and time > run.start and any(
                event["time_s"] == time for event in broken_drives(run, device)):
            at_once = sum(event["time_s"] == time for event in run.events_of("failure"))
            doomed += sum(stay.volume["size_bytes"] for stay in stays if stay.device == name and at_once == 1 and
                          stay.start < time <= stay.end and not is_mirrored(run, stay.volume))
    yield from at_least("failures.lost_bytes", run["failures.lost_bytes"], doomed, slack=1)


def rebuilds_keep_to_their_rate_and_need(run, devices, stays):
    by_rate = by_need = 0
    for name, device in devices.items():
        times = [event["time_s"] for event in faults(run, device)]
        if device.spare > 0 and times:
            by_rate += device.rebuild_rate * (run.end - max(times[0], run.start)) + MOST_REBUILD_STREAMS * REBUILD_WRITE
            # A fault takes at most one chunk of each stripe. A step that it interrupts is done again.
            held = {stay.volume["volume"]: stay.volume["size_bytes"] for stay in stays if stay.device == name}
            held.update((volume["volume"], volume["size_bytes"]) for volume in run.volumes if is_mirrored(run, volume))
            by_need += len(times) * sum(held.values()) / device.data * (1 if device.is_pool else len(device.drives))
    # A mirror is copied whole, at most once for each thing that can have left it behind.
    upsets = len(run.events_of("failure", "repair", "eviction", "move")) if run.events_of("failure") else 0
    of_mirrors = upsets * sum(volume["size_bytes"] for volume in run.volumes if is_mirrored(run, volume))
    rebuilt = run["failures.rebuilt_bytes"]
    yield from at_most("failures.rebuilt_bytes, by the rebuild rates,", rebuilt, by_rate + of_mirrors)
    yield from at_most("failures.rebuilt_bytes, by what failed,", rebuilt, by_need + of_mirrors, slack=REBUILD_WRITE)
    yield from at_most("failures.rebuilt_bytes, by what the drives took,", rebuilt, total(run.drives, "written_bytes"),
                       slack=REBUILD_WRITE)


def risk_lasts_until_it_is_mended(run, devices, stays):
    """Risk starts with a failure. When a drive of a RAID set breaks, the set's volumes are at risk until a new drive
    has come and their part of it has been written, unless they leave or the set is lost first."""
    first = min((event["time_s"] for event in run.events_of("failure")), default=run.end)
    yield from at_most("failures.at_risk_s", run["failures.at_risk_s"], run.end - max(first, run.start))
    for stay in stays:
        device = devices[stay.device]
        broken = broken_drives(run, device)
        if device.spare == 0 or device.is_pool or not broken or not stay.start < broken[0]["time_s"] < stay.end:
            continue
        replaced = min((event["time_s"] for event in run.events_of("repair", device=broken[0]["device"])),
                       default=run.end)
        part = stay.volume["size_bytes"] * (device.data + device.spare) / device.data / len(device.drives)
        mended = replaced + run.has_io * max(part - REBUILD_WRITE, 0) / device.rebuild_rate
        maybe_lost = broken[device.spare]["time_s"] if len(broken) > device.spare else run.end
        yield from at_least(f"failures.at_risk_s, for {stay.volume['volume']} alone,", run["failures.at_risk_s"],
                            min(mended, maybe_lost, stay.end) - max(broken[0]["time_s"], run.start))


def bytes_are_conserved(run):
    devices, stays = devices_of(run), stays_of(run)
    for check in (only_exposed_bytes_are_lost, bytes_without_redundancy_are_lost, rebuilds_keep_to_their_rate_and_need,
                  risk_lasts_until_it_is_mended):
        yield from check(run, devices, stays)
