"""Seeded random scenarios that mix all that a run can hold, and are small enough to run by the thousand.

A scenario names files, which `write_inputs` puts in the folder that it runs in. To look at one, run
`python3 -m random_scenarios SEED FOLDER` in the folder above this one, with tests/support in PYTHONPATH.
"""
from .draw import Draw
from .guests import GuestMaker
from .hardware import some_failures, some_hosts, some_network, some_stores
from .inputs import START_DATE, write_inputs
from .policies import LEARNING_POLICIES, some_policy
from .workloads import some_tariff

__all__ = ["FIDELITIES", "random_scenario", "write_inputs"]

FIDELITIES = ("request", "fluid", "auto")


def some_clock(draw, seconds, has_duration):
    keys = draw.some(0.5, step=["3s", "7s"], window=["2s", "5s"])
    if has_duration:
        keys.update(duration=f"{seconds}s", **draw.some(0.2, warm_up=["4s", "7.5s"]))
    return {**keys, **draw.some(0.1, start_date=[START_DATE])}


def some_rules(draw):
    keys = draw.some(0.3, idle_hosts=["on"], idle_timeout=["4s"], when_full=["wait"])
    keys["overcommit"] = draw.some(0.25, cpu=[2, "unlimited"], memory=[1.5, "unlimited"])
    keys["migration"] = draw.some(0.2, reserved=["50%"], max_rounds=[0, 2], max_downtime=["10ms", "2s"],
                                  resume=["500ms"], slowdown=["50%"], host_cpu=["0%", "100%"], copy_rate=["4MB/s"])
    keys["facility"] = draw.some(0.3, pue=[1.3], carbon=[some_tariff(draw)], price=[some_tariff(draw)])
    return {**keys, **draw.some(0.02, io=[False])}


def random_scenario(seed, policy=None):
    """The scenario of this seed, as a map. It has a random policy, unless it is given one as a map."""
    draw = Draw(seed)
    drawn_policy = some_policy(draw)
    policy = policy or drawn_policy
    plain = policy["name"] in LEARNING_POLICIES
    seconds, has_duration = draw.one(20, 30, 45), draw.chance(0.88)
    hosts, stores = some_hosts(draw, plain), some_stores(draw, plain)
    return {"seed": seed, "fidelity": FIDELITIES[seed % 3], "policy": policy,
            **draw.some(0.1, version=[1], name=["Random"], description=["A random scenario"]),
            **some_clock(draw, seconds, has_duration), **some_rules(draw),
            "hosts": hosts, "stores": stores, "network": some_network(draw),
            "guests": GuestMaker(draw, stores, must_end=not has_duration).groups(),
            "failures": some_failures(draw, hosts, stores, seconds) if draw.chance(0.65) else []}
