"""Law 8: a closed loop obeys Little's law, and the run's latencies are those of its volumes."""
from balances import at_least, at_most, between, total

from .run import quantity

# Histograms keep a latency to 1%.
PRECISION = 0.01


def closed_loops_keep_their_depth(run):
    """Each of a loop's `iodepth` slots is either in a request or thinking, so those times add up to the loop's own."""
    for volume in run.volumes:
        io = run.spec_of(volume).get("io", {})
        if "iodepth" not in io or "rate_iops" in io or volume["completed"] < 1 or volume["failed"] > 0:
            continue
        turn = volume["latency_mean_us"] / 1e6 + quantity(io.get("thinktime", 0))
        # A slot is cut off in the middle of a turn at each end.
        edges = 2 * (run["io.latency_us.max"] / 1e6 + quantity(io.get("thinktime", 0)))
        least = (volume["active_s"] - edges) * (1 - PRECISION)
        # A request that never ended has no latency. So it is where a guest is stopped, or its drive stalls, at the end.
        if run.events_of("eviction", "move-start", guest=volume["guest"]) or volume["completed"] < 10 * io["iodepth"]:
            least = 0
        yield from between(f"the time in each slot of {volume['volume']}", volume["completed"] * turn / io["iodepth"],
                           least, (volume["active_s"] + edges) * (1 + PRECISION))


def latencies_agree(run):
    served = [volume for volume in run.volumes if volume["completed"] > 0]
    if run["io.completed"] == 0:
        return
    mean = sum(volume["completed"] * volume["latency_mean_us"] for volume in served) / total(served, "completed")
    yield from between("io.latency_us.mean, beside the volumes' means,", run["io.latency_us.mean"],
                       mean * (1 - PRECISION), mean * (1 + PRECISION))
    yield from at_least("io.latency_us.max, beside the volumes' means,", run["io.latency_us.max"],
                        max(volume["latency_mean_us"] for volume in served) * (1 - PRECISION))
    yield from at_most("io.latency_us.max, beside the run's length,", run["io.latency_us.max"],
                       1e6 * run.end * (1 + PRECISION))


def obeys_littles_law(run):
    yield from closed_loops_keep_their_depth(run)
    yield from latencies_agree(run)
