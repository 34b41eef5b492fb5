"""The laws of docs/reference/architecture.md, as checks of what random scenarios write.

A check yields a sentence for each thing that is wrong, and nothing if all is well. It takes what is right from the
scenario, from the events or from another run, and never from the figure that it checks.
"""
from . import accounting, capacity, energy, latency, redundancy

# Those that one run can break. The others compare runs: see comparisons.py and fidelity.py.
LAWS_OF_ONE_RUN = {1: energy.adds_up, 3: accounting.all_is_accounted_for, 4: capacity.nothing_exceeds_its_capacity,
                   7: accounting.every_number_is_finite, 8: latency.obeys_littles_law,
                   11: redundancy.bytes_are_conserved}


def breaches(run):
    return [f"law {law}: {breach}" for law, check in LAWS_OF_ONE_RUN.items() for breach in check(run)]
