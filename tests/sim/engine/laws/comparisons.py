"""Laws 2, 5 and 9, which set runs of one scenario against each other."""
from balances import equal


def no_figure_depends_on_the_step(short, long):
    for figure, value in short.figures.items():
        yield from equal(f"law 2: with a long step, {figure}", long[figure], value, slack=0.01 * value + 1e-9)
    for one, other in zip(short.volumes, long.volumes):
        if one["violating"] != other["violating"]:
            yield f"law 2: whether {one['volume']} is violating changes with the step"


def files_are_the_same(one, other):
    return [f"law 5: {name} differs" for name in one.keys() | other.keys() if one.get(name) != other.get(name)]


def less_work_never_wins(runs, best):
    """`runs` are those of `with_less_work`, by name. All but "whole" are made to do less, or to lose data."""
    if runs["lossy"]["failures.lost_bytes"] <= runs["whole"]["failures.lost_bytes"]:
        yield "law 9: the only drive of a volume broke, and nothing was lost"
    if best != ["whole"]:
        yield f"law 9: the best runs are {best}"
