"""Sums that must agree in any run. The engine keeps one account for the run, and others for each host, drive, guest,
volume and window, so each equation here has its two sides from different accounts.

A check yields a sentence for each thing that is wrong, and nothing if all is well.
"""
HOST_PARTS = ("host_idle", "host_off", "host_transition", "storage_idle")
GUEST_PARTS = ("cpu_compute", "cpu_io", "cpu_migration", "storage_active", "storage_migration", "repair")
SHARED_PARTS = ("network", "facility")


def total(rows, column):
    return sum(row[column] for row in rows)


def between(what, value, least, most, slack=1e-6):
    """`slack` is absolute. A further billionth allows for rounding."""
    if not least - slack - 1e-9 * abs(least) <= value <= most + slack + 1e-9 * abs(most):
        expected = (f"{least:.10g}" if least == most else f"at most {most:.10g}" if value > most else
                    f"at least {least:.10g}")
        yield f"{what} is {value:.10g}, and should be {expected}"


def equal(what, value, expected, slack=1e-6):
    return between(what, value, expected, expected, slack)


def at_most(what, value, most, slack=1e-6):
    return between(what, value, 0, most, slack)


def at_least(what, value, least, slack=1e-6):
    return between(what, value, least, float("inf"), slack)


def energy_balances(run):
    """Each part of the energy is the same by host, by guest and by window, and the drives account for theirs."""
    tables = {"windows": HOST_PARTS + GUEST_PARTS + SHARED_PARTS, "hosts": HOST_PARTS + GUEST_PARTS,
              "guests": GUEST_PARTS}
    for table, parts in tables.items():
        for part in parts:
            yield from equal(f"{part} over the {table}", total(getattr(run, table), f"energy_{part}_j"),
                             run[f"energy_j.{part}"])
    for part in tables["windows"]:
        yield from at_least(part, run[f"energy_j.{part}"], 0)
    shared = sum(run[f"energy_j.{part}"] for part in SHARED_PARTS)
    yield from equal("the energy of the hosts, the network and the facility",
                     total(run.hosts, "energy_total_j") + shared, run["energy_j.total"])
    for host in run.hosts:
        drives = [drive for drive in run.drives if drive["host"] == host["host"]]
        for_guests = host["energy_storage_active_j"] + host["energy_storage_migration_j"]
        # A store's repairs also take CPU time on its nodes.
        least = for_guests + (host["energy_repair_j"] if host["kind"] == "host" else 0)
        yield from between(f"the active energy of the drives of {host['host']}", total(drives, "energy_active_j"),
                           least, for_guests + host["energy_repair_j"])
        if host["kind"] == "host":
            yield from equal(f"the idle energy of the drives of {host['host']}", total(drives, "energy_idle_j"),
                             host["energy_storage_idle_j"])


def requests_balance(run):
    """The run's counts of requests are those of its volumes and of its windows. The run's are rounded."""
    for figure, column in {"completed": "completed", "failed": "failed", "pending": "pending", "issued": "issued",
                           "bytes_read": "read_bytes", "bytes_written": "written_bytes"}.items():
        yield from equal(f"{column} over the volumes", total(run.volumes, column), run[f"io.{figure}"], slack=2)
    by_window = sum(window["iops"] * (window["end_s"] - window["start_s"]) for window in run.windows)
    yield from equal("completed over the windows", by_window, run["io.completed"], slack=1)
