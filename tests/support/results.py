"""Reads the files that a study writes."""
import csv


def cell(text):
    try:
        return float(text)
    except ValueError:
        return text


def read_table(path):
    """A map for each row. Numbers are floats, and an empty cell is the empty text."""
    with open(path, newline="") as file:
        return [{key: cell(text) for key, text in row.items()} for row in csv.DictReader(file)]


def flat_figures(run, prefix=""):
    """Each number of a run in summary.json, with its dotted name."""
    for key, value in run.items():
        if isinstance(value, dict) and key != "parameters":
            yield from flat_figures(value, f"{prefix}{key}.")
        elif isinstance(value, (int, float)):
            yield prefix + key, value


class Results:
    """One run of the study in `folder`. `results["io.failed"]` is a figure, and `results.hosts` its rows of a table."""
    TABLES = ("hosts", "drives", "guests", "volumes", "links", "windows", "violations", "events")

    def __init__(self, folder, run):
        self.figures = dict(flat_figures(run))
        for table in self.TABLES:
            path = folder / f"{table}.csv"
            rows = read_table(path) if path.exists() else []
            setattr(self, table, [row for row in rows if row["run"] == run["name"]])

    def __getitem__(self, figure):
        return self.figures[figure]
