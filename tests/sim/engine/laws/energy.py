"""Law 1: the parts of the energy add up to the total, by kind, by host and by guest."""
from balances import GUEST_PARTS, HOST_PARTS, at_least, at_most, between, energy_balances, equal, total
from random_scenarios.hardware import LEAST_HOST_WATTS

from .run import quantity


def hosts_are_billed_for_their_states(run):
    for host in run.hosts:
        if host["kind"] != "host":
            continue
        name, model = host["host"], run.host_specs[host["host"]]["model"]
        idle = 100 - quantity(model.get("included_drive_power", 0))
        least = LEAST_HOST_WATTS if "dvfs" in model else idle
        yield from between(f"the idle energy of {name}", host["energy_host_idle_j"], least * host["on_s"],
                           idle * host["on_s"])
        off = quantity(model["off_power"]) * (run.seconds - host["on_s"])
        is_only_on_or_off = host["energy_host_transition_j"] == 0 and not run.events_of("failure", host=name, device="")
        yield from between(f"the energy of {name} when off", host["energy_host_off_j"], off * is_only_on_or_off, off)
    on = total([host for host in run.hosts if host["kind"] == "host"], "on_s")
    yield from equal("the time on over the windows",
                     sum(row["mean_hosts_on"] * (row["end_s"] - row["start_s"]) for row in run.windows), on)


def stores_are_billed_for_their_nodes(run):
    for host in run.hosts:
        if host["kind"] != "store" or not run.has_io:
            continue
        name, store = host["host"], run.store_specs[host["host"]]
        of_drives = total([drive for drive in run.drives if drive["host"] == name], "energy_idle_j")
        of_nodes = quantity(store.get("power", [0])[0]) * store["nodes"] * run.seconds
        all_stayed_up = not any(event["host"].startswith(name) for event in run.events_of("failure", device=""))
        yield from between(f"the idle energy of the nodes of {name}", host["energy_storage_idle_j"] - of_drives,
                           of_nodes * all_stayed_up, of_nodes)


def overheads_follow_the_scenario(run):
    facility, network = run.scenario.get("facility", {}), run.scenario.get("network", {})
    of_it = sum(total(run.hosts, f"energy_{part}_j") for part in HOST_PARTS + GUEST_PARTS) + run["energy_j.network"]
    yield from equal("the facility's energy", run["energy_j.facility"], (facility.get("pue", 1) - 1) * of_it)
    for key, figure in ("price", "facility.cost"), ("carbon", "facility.carbon_g"):
        if isinstance(facility.get(key), (int, float)):
            yield from equal(figure, run[figure], facility[key] * of_it * facility.get("pue", 1) / 3.6e6)
    if "switch_power" not in network:
        # Each byte crosses at least one link.
        yield from at_most("the network's energy", run["energy_j.network"],
                           quantity(network.get("energy_per_gb", 0)) * total(run.links, "bytes") / 1e9, slack=1e-3)
    if "floor_j" in run.figures:
        yield from at_least("the energy, beside its floor,", run["energy_j.total"], run["floor_j"])


def adds_up(run):
    yield from energy_balances(run)
    yield from hosts_are_billed_for_their_states(run)
    yield from stores_are_billed_for_their_nodes(run)
    yield from overheads_follow_the_scenario(run)
