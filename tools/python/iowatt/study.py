"""A study's results."""
import html
import json
import pathlib
from typing import TYPE_CHECKING, Any

from ._program import InputError, PathLike

if TYPE_CHECKING:
    import pandas


class Report:
    """report.html, which a notebook shows in place."""

    def __init__(self, path: pathlib.Path):
        self.path = path

    def __repr__(self) -> str:
        return f"Report({str(self.path)!r})"

    def _repr_html_(self) -> str:
        page = html.escape(self.path.read_text(encoding="utf-8"))
        return (f'<iframe srcdoc="{page}" sandbox="allow-scripts allow-downloads" title="iowatt report" '
                'style="width: 100%; height: 800px; border: 0"></iframe>')


class Study:
    """The folder of a study. Each of its tables is a pandas frame: `study.runs`, `study.volumes`, or `study["runs"]`.

    docs/reference/results.md lists the tables and their columns. `summary` is summary.json.
    """

    def __init__(self, folder: PathLike):
        self.folder = pathlib.Path(folder).absolute()
        try:
            self.summary: dict[str, Any] = json.loads((self.folder / "summary.json").read_text(encoding="utf-8"))
        except (OSError, ValueError) as error:
            raise InputError(f"{self.folder} holds no finished study: summary.json: {error}") from None
        if not isinstance(self.summary, dict) or "runs" not in self.summary:
            raise InputError(f"{self.folder / 'summary.json'} is not the summary of a study")
        self._frames: dict[str, "pandas.DataFrame"] = {}

    @property
    def tables(self) -> list[str]:
        """The names of its tables."""
        return sorted(path.stem for path in self.folder.glob("*.csv"))

    @property
    def report(self) -> Report:
        return Report(self.folder / "report.html")

    def __getitem__(self, table: str) -> "pandas.DataFrame":
        if table not in self._frames:
            if table not in self.tables:
                raise KeyError(f"the study has no table {table!r}; it has {', '.join(self.tables)}")
            from ._frames import read_frame
            self._frames[table] = read_frame(self.folder / f"{table}.csv")
        return self._frames[table]

    def __getattr__(self, table: str) -> "pandas.DataFrame":
        if table.startswith("_") or "folder" not in self.__dict__:
            raise AttributeError(table)
        try:
            return self[table]
        except KeyError as error:
            raise AttributeError(*error.args) from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def to_parquet(self, folder: PathLike) -> list[pathlib.Path]:
        """Writes each table as FOLDER/NAME.parquet, and returns those paths."""
        pathlib.Path(folder).mkdir(parents=True, exist_ok=True)
        paths = {table: pathlib.Path(folder) / f"{table}.parquet" for table in self.tables}
        for table, path in paths.items():
            self[table].to_parquet(path, index=False)
        return list(paths.values())

    def __repr__(self) -> str:
        return f"<Study {self.summary.get('name')!r}: {len(self.summary['runs'])} runs in {self.folder}>"

    def _repr_html_(self) -> str | None:
        return self.report._repr_html_() if self.report.path.exists() else None


def load(folder: PathLike) -> Study:
    """Opens the results that `iowatt run` or `iowatt.run` wrote."""
    return Study(folder)
