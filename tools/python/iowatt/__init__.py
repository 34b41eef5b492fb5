"""iowatt from Python: run studies, read their tables as frames, and write policies. See docs/guides/python.md.

The program does the work, in a process of its own. pandas, pyarrow and Gymnasium are imported when first needed, so
that the process of a policy starts quickly.
"""
import importlib
from typing import TYPE_CHECKING, Any

from ._program import Error, InputError, IowattWarning, RunError, shipped_scenario
from .cluster import Cluster, Device, Guest, Host, Placement, Volume
from .policy import Action, Move, Policy, SwitchOff, SwitchOn
from .running import run
from .study import Study, load

if TYPE_CHECKING:
    from . import gym
    from .opendc import from_opendc

__all__ = ["Action", "Cluster", "Device", "Error", "Guest", "Host", "InputError", "IowattWarning", "Move", "Placement",
           "Policy", "RunError", "Study", "SwitchOff", "SwitchOn", "Volume", "from_opendc", "gym", "load", "run",
           "shipped_scenario"]


def __getattr__(name: str) -> Any:
    if name == "gym":
        return importlib.import_module(".gym", __name__)
    if name == "from_opendc":
        return importlib.import_module(".opendc", __name__).from_opendc
    if name == "__version__":
        return importlib.import_module("importlib.metadata").version(__name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
