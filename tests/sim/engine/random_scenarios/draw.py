"""The random choices of which a scenario is made."""
import copy
import random


class Draw(random.Random):
    def chance(self, probability):
        return self.random() < probability

    def one(self, *values):
        """A copy of one of the values, so that the caller may change it. Repeat a value to make it likelier."""
        return copy.deepcopy(self.choice(values))

    def some(self, probability, **choices):
        """A map that has each key with this probability, set to one of its listed values."""
        return {key: self.one(*values) for key, values in choices.items() if self.chance(probability)}
