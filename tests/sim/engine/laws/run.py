"""A run's results beside the scenario that gave them."""
import re

from results import Results

UNITS = {"": 1, "%": 0.01, "us": 1e-6, "ms": 1e-3, "s": 1, "W": 1, "J": 1, "kB/s": 1e3, "MB/s": 1e6, "GB/s": 1e9,
         "MBps": 1e6}


def quantity(value):
    """A value of a scenario, in seconds, watts, joules, bytes a second or as a share of 1."""
    number, unit = re.fullmatch(r"([\d.]+)(.*)", str(value)).groups()
    return float(number) * UNITS[unit]


def names_in(group, count_key="count"):
    count = group.get(count_key, 1)
    return [group["name"]] if count == 1 else [f"{group['name']}-{i}" for i in range(count)]


class Run(Results):
    def __init__(self, folder, run, scenario):
        super().__init__(folder, run)
        self.scenario = scenario
        # The figures cover the time from `start` to `end`.
        self.start = quantity(scenario.get("warm_up", 0))
        self.seconds = self["duration_s"]
        self.end = self.start + self.seconds
        self.has_io = scenario.get("io", True)
        self.host_specs = {name: group for group in scenario["hosts"] for name in names_in(group)}
        self.store_specs = {store["name"]: store for store in scenario.get("stores", [])}
        self.group_specs = {group["name"]: group for group in scenario["guests"]}
        self.guest_rows = {row["guest"]: row for row in self.guests}
        self.volume_specs = {volume["name"]: volume for group in scenario["guests"]
                             for owner in (group, *group.get("containers", [])) for volume in owner.get("volumes", [])}

    def used_rates(self):
        """`auto` may choose to simulate every request instead. Only rates give fractions of requests."""
        return any(volume["completed"] % 1 for volume in self.volumes)

    def spec_of(self, volume):
        """The scenario's entry for a row of volumes.csv, which is named like b-2/v7-1. A guest's image has none."""
        if volume["volume"].endswith("/image"):
            return {"name": "image"}
        return self.volume_specs[re.search(r"(v\d+)(-\d+)?$", volume["volume"]).group(1)]

    def events_of(self, *kinds, **cells):
        return [event for event in self.events
                if event["event"] in kinds and all(event[column] == value for column, value in cells.items())]

    def life_of(self, guest):
        """From when until when the guest of this name was meant to run. It is empty if the guest never started."""
        row = self.guest_rows[guest]
        if row["started_s"] == "":
            return self.end, self.end
        return row["started_s"], self.end if row["left_s"] == "" else row["left_s"]
