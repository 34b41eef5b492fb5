"""Law 3: what was asked = completed + failed + pending, for requests, jobs and guests, and no share exceeds its whole.
Law 7: no result is NaN."""
import collections
import math

from balances import at_least, at_most, between, equal, requests_balance, total

from .demand import requests_asked
from .run import quantity

# Rates count fractions of requests, and so little of one is no request.
ROUNDING = 0.01


def requests_are_accounted_for(run):
    yield from requests_balance(run)
    fidelity = run.scenario["fidelity"]
    copies = collections.Counter(run.spec_of(volume)["name"] for volume in run.volumes)
    for volume in run.volumes:
        spec, what = run.spec_of(volume), f"completed + failed + pending of {volume['volume']}"
        ended = volume["completed"] + volume["failed"] + volume["pending"]
        if "io" not in spec or not run.has_io:
            yield from equal(what, ended, 0)
            continue
        started, left = run.life_of(volume["guest"])
        first = max(run.start - started, 0)
        last = max(left - started, first)
        if asked := requests_asked(spec["io"], first, last, copies[spec["name"]], fidelity):
            # A volume that catches up with what it asked for in the warm-up completes more than it asks for after it.
            caught_up = volume["completed"] + volume["failed"]
            _, since_its_start = requests_asked(spec["io"], 0, last, copies[spec["name"]], fidelity)
            yield from between(what, ended, asked[0], max(asked[1], min(caught_up, since_its_start)), ROUNDING)
        elif "number_ios" in spec["io"]:
            is_done = run.guest_rows[volume["guest"]]["state"] == "finished" and first == 0
            yield from between(what, ended, spec["io"]["number_ios"] * is_done, spec["io"]["number_ios"], ROUNDING)


def guests_are_accounted_for(run):
    states = collections.Counter(guest["state"] for guest in run.guests)
    arrivals = run.events_of("arrival")
    yield from equal("the rows of guests.csv", len(run.guests), len(arrivals))
    yield from equal("placed + rejected + waiting",
                     run["placement.placed"] + run["placement.rejected"] + states["waiting"], len(arrivals))
    yield from equal("placement.placed", run["placement.placed"], len({e["guest"] for e in run.events_of("placement")}))
    yield from equal("placement.rejected", run["placement.rejected"], len(run.events_of("rejection")))
    for name, group in run.group_specs.items():
        if "arrivals" not in group and quantity(group.get("start", 0)) < run.end:
            count = group.get("count", 1)
            yield from between(f"the guests of {name} that arrived", sum(row["group"] == name for row in run.guests),
                               0 if "every" in group else count, count)


def jobs_are_accounted_for(run):
    jobs = [guest for guest in run.guests if "work" in run.group_specs[guest["group"]]]
    counted = run["jobs.finished"] + run["jobs.failed"] + run["jobs.unfinished"]
    yield from between("finished + failed + unfinished jobs", counted,
                       sum(job["arrived_s"] >= run.start for job in jobs), len(jobs))
    finished = [job for job in jobs if job["state"] == "finished" and job["left_s"] > run.start]
    yield from equal("jobs.finished", run["jobs.finished"], len(finished))
    for job in finished:
        group = run.group_specs[job["group"]]
        speeds = [group.get("mips", hosts["model"]["mips"]) for hosts in run.scenario["hosts"]]
        work = quantity(group["work"]) * group["cores"]
        if job["arrived_s"] >= run.start:
            yield from at_least(f"the computing that {job['guest']} got", job["cpu_got_mi"], work * min(speeds), 0.01)


def events_match_the_counts(run):
    """An event at the very end of the warm-up may fall on either side."""
    failures = run.events_of("failure")
    for figure, events in {"placement.migrations": run.events_of("move"), "placement.boots": run.events_of("boot"),
                           "migration.aborted": run.events_of("move-abort"),
                           "failures.hosts": [event for event in failures if not event["device"]],
                           "failures.drives": [event for event in failures if event["device"]]}.items():
        yield from between(figure, run[figure], sum(event["time_s"] > run.start for event in events),
                           sum(event["time_s"] >= run.start for event in events))
    yield from equal("migrations over the guests", total(run.guests, "migrations"), run["placement.migrations"])
    yield from equal("migrations over the windows", total(run.windows, "migrations"), run["placement.migrations"])


def no_share_exceeds_its_whole(run):
    for figure, value in run.figures.items():
        if figure.endswith("_share") or figure in ("slo.slatah", "slo.pdm"):
            yield from at_most(figure, value, 1)
    yield from at_most("io.cache_hits", run["io.cache_hits"], run["io.reads"], slack=1)
    yield from at_most("reads and writes", run["io.reads"] + run["io.writes"], run["io.completed"], slack=2)
    for guest in run.guests:
        yield from at_most(f"cpu_got_mi of {guest['guest']}", guest["cpu_got_mi"], guest["cpu_asked_mi"])
        yield from at_most(f"work_done_share of {guest['guest']}", guest["work_done_share"] or 0, 1)
    for host in run.hosts:
        yield from at_most(f"on_s of {host['host']}", host["on_s"], run.seconds)
        yield from at_most(f"overloaded_s of {host['host']}", host["overloaded_s"], host["on_s"])
    for volume in run.volumes:
        guest = run.guest_rows[volume["guest"]]
        present = max((run.end if guest["left_s"] == "" else guest["left_s"]) - max(guest["arrived_s"], run.start), 0)
        yield from at_most(f"active_s of {volume['volume']}", volume["active_s"], present)
        yield from at_most(f"judged_s of {volume['volume']}", volume["judged_s"], present)
        yield from at_most(f"violated_s of {volume['volume']}", volume["violated_s"], volume["judged_s"])


def all_is_accounted_for(run):
    yield from requests_are_accounted_for(run)
    yield from guests_are_accounted_for(run)
    yield from jobs_are_accounted_for(run)
    yield from events_match_the_counts(run)
    yield from no_share_exceeds_its_whole(run)


def every_number_is_finite(run):
    """No figure that a random scenario can give is negative, either."""
    for table, rows in {"summary": [run.figures], **{table: getattr(run, table) for table in run.TABLES}}.items():
        for row in rows:
            for column, value in row.items():
                if isinstance(value, float) and not (math.isfinite(value) and value > -1e-6):
                    yield f"{column} of {table} is {value}"
