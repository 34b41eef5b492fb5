"""Reads a table of results with the types that its columns are meant to have."""
import pathlib

import pandas

# What a user has named stays text, even "007" or "TRUE".
NAMES = {"run", "group", "baseline", "case", "policy", "host", "model", "drive", "device", "mirror", "guest", "volume",
         "neighbour", "link", "store", "reason"}
# A quantity is a float, even in a study where it happens to be whole.
QUANTITIES = ("_s", "_us", "_j", "_w", "_g", "_mi", "_share", "_years", "iops", "amplification", "mean", "ci95",
              "difference", "mean_hosts_on", "_cost", "_slatah", "_pdm", "_slav", "limit", "measured")


def typed(name: str, column: "pandas.Series[str]") -> "pandas.Series[str] | pandas.Series[float]":
    if name not in NAMES and column.notna().any():
        if column.dropna().isin(["TRUE", "FALSE"]).all():
            flags = column == "TRUE"
            return flags.astype(pandas.api.types.pandas_dtype("boolean" if column.hasnans else "bool"))
        if not name.endswith(QUANTITIES) and column.str.fullmatch(r"-?\d{1,18}").all():
            return column.astype(pandas.api.types.pandas_dtype("Int64" if column.hasnans else "int64"))
    if name not in NAMES:
        try:
            return column.astype("float64")
        except ValueError:
            pass
    # The program puts an apostrophe before text that a spreadsheet would take for a formula.
    return column.str.replace(r"^'([=+\-@\t\r])", r"\1", regex=True)


def read_frame(path: pathlib.Path) -> pandas.DataFrame:
    try:
        text = pandas.read_csv(path, dtype="string", keep_default_na=False, na_values=[""], encoding="utf-8-sig")
    except pandas.errors.EmptyDataError:
        return pandas.DataFrame()
    return pandas.DataFrame({name: typed(name, text[name]) for name in text.columns})
