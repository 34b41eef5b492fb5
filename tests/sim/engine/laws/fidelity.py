"""Law 10: `auto` and `fluid` agree with `request` within the bounds of docs/models/fidelity.md, or the run says for
which volumes they may not, in the column `caveat` of volumes.csv."""
import math

from balances import between

# The bounds of the manual.
TOTAL_ENERGY = 0.01
OPEN_LOOP_THROUGHPUT = 0.02
CLOSED_LOOP_THROUGHPUT = 0.35
LATENCY_FACTOR = 2
# With fewer requests than these, chance decides a mean or a 99th percentile, and `request` differs from itself.
ENOUGH_FOR_A_MEAN = 100
ENOUGH_FOR_A_TAIL = 500

COURSE = ("placement", "mirror", "start", "move-start", "move", "move-abort", "eviction", "departure", "boot",
          "shutdown")


def took_the_same_course(exact, fast):
    """Whether the same things happened, at nearly the same times. A job that ends a little later may leave the next
    guest another host, and then the two runs are of different data centers."""
    ours, theirs = exact.events_of(*COURSE), fast.events_of(*COURSE)
    slack = 0.005 * exact.seconds
    return len(ours) == len(theirs) and abs(exact.end - fast.end) <= slack and all(
        abs(one["time_s"] - other["time_s"]) <= slack and
        all(one[column] == other[column] for column in ("event", "guest", "host", "device"))
        for one, other in zip(ours, theirs))


def comparable_volumes(exact, fast):
    if not took_the_same_course(exact, fast):
        return []
    return [(right, ours) for right, ours in zip(exact.volumes, fast.volumes, strict=True)
            if not ours.get("caveat") and right["completed"] >= ENOUGH_FOR_A_MEAN]


def within_a_factor(what, value, right):
    return between(f"{what}, which is {right:.6g} at request,", value, right / LATENCY_FACTOR, right * LATENCY_FACTOR)


def volume_agrees(fast, right, ours):
    name, spec = ours["volume"], fast.spec_of(ours)
    is_closed = "iodepth" in spec["io"] or "depth" in spec["io"]
    # Rates have none of the chance that is in a count of requests.
    slack = (CLOSED_LOOP_THROUGHPUT if is_closed else OPEN_LOOP_THROUGHPUT) + 4 / math.sqrt(right["completed"])
    yield from between(f"the requests of {name}, which are {right['completed']:.0f} at request,", ours["completed"],
                       right["completed"] * (1 - slack), right["completed"] * (1 + slack))
    if ours["completed"] == 0:
        return
    yield from within_a_factor(f"the mean latency of {name}", ours["latency_mean_us"], right["latency_mean_us"])
    # `fluid` knows no tails. It owes a caveat only to a volume that has an SLO for them.
    knows_tails = fast.scenario["fidelity"] == "auto" or "p99" in spec.get("slo", {})
    if knows_tails and right["completed"] >= ENOUGH_FOR_A_TAIL and "" not in (ours["latency_p99_us"],
                                                                              right["latency_p99_us"]):
        yield from within_a_factor(f"the p99 of {name}", ours["latency_p99_us"], right["latency_p99_us"])


def agrees_with_request(exact, fast):
    for right, ours in comparable_volumes(exact, fast):
        yield from volume_agrees(fast, right, ours)
    if took_the_same_course(exact, fast) and not any(volume.get("caveat") for volume in fast.volumes):
        right = exact["energy_j.total"]
        yield from between(f"the energy, which is {right:.6g} at request,", fast["energy_j.total"],
                           right * (1 - TOTAL_ENERGY), right * (1 + TOTAL_ENERGY))
