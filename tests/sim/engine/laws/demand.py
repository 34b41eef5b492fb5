"""How many requests a volume's workload asks for, worked out from its keys alone."""
import math

from random_scenarios.inputs import TRACE_RATE, TRACE_SECONDS

from .run import quantity

BLOCK_TRACES = ("msr.csv", ["msr-early.csv", "msr-late.csv"], "table.csv", "blkparse.txt")
# The fluid model may spread bursts of fewer requests than this evenly over their cycle.
SMALL_BURST = 20


def seconds_at_mean_rate(io, time):
    """The time that the mean `rate` would take to make the requests that `io` makes in its first `time` seconds."""
    if io.get("arrivals") == "on-off":
        on, cycle = quantity(io["on_time"]), quantity(io["on_time"]) + quantity(io["off_time"])

        def until(moment):
            cycles, rest = divmod(moment, cycle)
            return cycle * (cycles + min(rest, on) / on)
        phase = quantity(io.get("phase", 0))
        return until(phase + time) - until(phase)
    if io.get("arrivals") == "diurnal":
        turn = 2 * math.pi / quantity(io["period"])
        return time - quantity(io["amplitude"]) * math.sin(turn * time) / turn
    return time


def of_open_loop(io, first, last):
    runtime = quantity(io["runtime"]) if "runtime" in io else math.inf
    before, after = (io["rate"] * seconds_at_mean_rate(io, min(time, runtime)) for time in (first, last))
    # Even gaps are right to one request. A Poisson count is within five deviations but once in a million times.
    slack = 1.001 + (5 * math.sqrt(after) + 3 if "poisson" in (io.get("arrivals"), io.get("rate_process")) else 0)
    limit = io.get("number_ios", math.inf)
    least = min(after - slack, limit) - min(before + slack * (first > 0), limit)
    return 0 if "io_size" in io else least, min(after - before + slack, limit)


def of_block_trace(io, first, last, copies):
    speed = io.get("speed", 1)
    length = (quantity(io.get("to", TRACE_SECONDS)) - quantity(io.get("from", 0))) / speed
    length *= math.inf if io.get("loop") else io.get("repeat", 1)
    earliest = quantity(io.get("shift", 0))
    latest = earliest + quantity(io.get("stagger", 0)) * (copies - 1)

    def until(time, start):
        return TRACE_RATE * speed * min(max(time - start, 0), length)
    # Rates count a trace by the second, and where a loop joins there may be one gap fewer.
    slack = TRACE_RATE * speed * 0.5 + 0.02 * until(last, earliest)
    return until(last, latest) - until(first, earliest) - slack, until(last, earliest) - until(first, latest) + slack


def has_small_bursts(io):
    return "on_time" in io and io["rate"] * (quantity(io["on_time"]) + quantity(io["off_time"])) < SMALL_BURST


def requests_asked(io, first, last, copies, fidelity):
    """The least and the most that `io` asks for between these seconds of its life, if it is one of so many copies.
    Nothing for a closed loop, which asks for as much as it gets, nor where the rate is in a file or is drawn."""
    if "rate" in io:
        least, most = of_open_loop(io, first, last)
        if fidelity != "request" and has_small_bursts(io):
            least_if_even, most_if_even = of_open_loop({**io, "arrivals": "constant"}, first, last)
            return min(least, least_if_even), max(most, most_if_even)
        return least, most
    if io.get("trace") in BLOCK_TRACES and "depth" not in io:
        return of_block_trace(io, first, last, copies)
    return None
