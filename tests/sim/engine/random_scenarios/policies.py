"""Random policies, of every kind, with their options."""
import sys

# They take no turns and look at no measurement, so they place guests alike at every `step` and fidelity.
STATIC_POLICIES = ("first-fit", "best-fit", "spread", "random", "cinder")
# They are trained for each model of drive before their first run.
LEARNING_POLICIES = ("io-aware", "gray-box", "weighted-mean", "quota", "mape-k")

METRIC_RANGES = dict(
    cpu_load=(0, "90%"), free_cores=(0.5, 4), free_memory=("50MB", "4GB"), guests=(0, 4), siblings=(0, 1),
    running=(0, 1), power_rise=("0W", "190W"), free_space=("10MiB", "100GiB"), volumes=(0, 5), drive_load=(0, "80%"),
    latency=("1us", "30ms"))

# The least training that each kind accepts. The laws do not ask that a policy choose well.
TAIL_TRAINING = {"mixes": 20, "requests": 5000, "seed": 2}
MIX_TRAINING = {"workloads": [{"rw": "randrw", "bs": "16k", "vary": {"rate": "20..200"}}], "pool": 6, "mixes": 12,
                "fewest": 2, "most": 3, "seed": 2}
CONTAINER_TRAINING = {"window": "10ms", "windows": 1, "repeats": 1, "micro": 2, "seed": 2}


def static(draw):
    name = draw.one(*STATIC_POLICIES)
    return {"name": name, **(draw.some(0.5, reserved=["10%"], multiplier=[-1]) if name == "cinder" else {})}


def power_aware(draw):
    return {"name": "power-aware"}


def filter_weigher(draw):
    bounds = {f"{end}_{metric}": [bound] for metric, both in METRIC_RANGES.items()
              for end, bound in zip(("min", "max"), both)}
    return {"name": "filter-weigher", "filters": draw.some(0.15, **bounds),
            "weighers": draw.some(0.3, **{metric: [-1, 2] for metric in METRIC_RANGES})}


def consolidation(draw):
    detector = draw.one("thr", "iqr", "mad", "lr", "lrr")
    return {"name": f"{detector}-{draw.one('mmt', 'mu', 'mc', 'rs')}", **draw.some(0.4, threshold=["40%"], cell=[2]),
            **({} if detector == "thr" else draw.some(0.4, safety=[2]))}


def io_aware(draw):
    return {"name": "io-aware", "training": TAIL_TRAINING,
            **draw.some(0.3, headroom=["0%", "200%"], burst=[2], half_life=["10s"], max_load=["60%"], payback=["1d"])}


def interference_aware(draw):
    name = draw.one("gray-box", "weighted-mean", "quota", "mape-k")
    policy = {"name": name, "length": "200ms", "training": MIX_TRAINING, **draw.some(0.4, loss=["30%"], staging=["3s"])}
    if name == "mape-k":
        return {**policy, "training": CONTAINER_TRAINING, "learner": "cart",
                **draw.some(0.5, retrain=["5s"], tolerance=["20%"], history=[50], cool_down=["4s"])}
    return policy if name == "quota" else {**policy, "trees": 3, **draw.some(0.4, margin=["10%"])}


def bsds(draw):
    return {"name": "bsds", "training": "8s",
            **draw.some(0.5, assessment=["efficiency-first", "strict-qos"], classifier=["bayes"], read_priority=[False],
                        violation_groups=[[0, 1]], cycle=["10s"], history=[10])}


def restless(draw):
    return {"name": "process", "command": [sys.executable, "-S", "restless.py"], "timeout": "5min",
            "options": {"protocol": draw.one(1, 2), "share_moved": draw.one(0.1, 0.3)}}


def some_policy(draw):
    kinds = {static: 4, power_aware: 1, filter_weigher: 1, consolidation: 3, io_aware: 3, interference_aware: 2,
             bsds: 1, restless: 5}
    (kind,) = draw.choices(list(kinds), list(kinds.values()))
    return {**draw.one(kind(draw)), **draw.some(0.7, interval=["2s", "5s"]), **draw.some(0.1, label=["mine"])}
