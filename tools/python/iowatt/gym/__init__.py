"""A Gymnasium environment in which a step places a guest. See docs/guides/agents.md."""
import gymnasium

from .environment import PlacementEnv, Reward, Step
from .observation import GUEST_FEATURES, SLOT_FEATURES

__all__ = ["GUEST_FEATURES", "PlacementEnv", "Reward", "SLOT_FEATURES", "Step"]

gymnasium.register("iowatt/Placement-v1", entry_point="iowatt.gym:PlacementEnv")
