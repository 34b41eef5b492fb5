"""Reads the columns of OpenDC's Parquet files."""
import pathlib

import numpy
import pyarrow
import pyarrow.parquet
from numpy.typing import NDArray

from .._program import InputError


class ParquetFile:
    def __init__(self, path: pathlib.Path):
        self.path = path
        self._used: set[str] = set()
        if not path.is_file():
            packed = next(iter(sorted(path.parent.glob(f"{path.name}.*"))), None)
            raise InputError(f"there is no file {path}" + (f": unpack {packed.name} first" if packed else ""))
        try:
            self._table = pyarrow.parquet.ParquetFile(path).read()
        except (OSError, pyarrow.ArrowException) as error:
            raise InputError(f"{path}: cannot read this as Parquet: {error}") from None
        if self._table.num_rows == 0:
            raise InputError(f"{path} has no rows")

    def _column(self, name: str) -> pyarrow.ChunkedArray:
        if name not in self._table.column_names:
            raise InputError(f"{self.path} has no column {name!r}; it has {', '.join(self._table.column_names)}")
        column = self._table[name]
        self._used.add(name)
        if column.null_count > 0:
            self.check(column.is_valid().to_numpy(), f"{name} is blank")
        return column

    def check(self, fine: NDArray[numpy.bool_], otherwise: str) -> None:
        if not fine.all():
            raise InputError(f"{self.path}, row {int(fine.argmin()) + 1}: {otherwise}")

    def text(self, name: str) -> pyarrow.ChunkedArray:
        return self._column(name).cast(pyarrow.string())

    def numbers(self, name: str) -> NDArray[numpy.float64]:
        """None may be negative. Times become Unix milliseconds, which a float holds exactly."""
        column = self._column(name)
        if pyarrow.types.is_timestamp(column.type):
            column = column.cast(pyarrow.timestamp("ms", column.type.tz), safe=False).cast(pyarrow.int64())
        try:
            values: NDArray[numpy.float64] = column.cast(pyarrow.float64(), safe=False).to_numpy()
        except pyarrow.ArrowException:
            raise InputError(f"{self.path}: the column {name!r} holds {column.type}, and no numbers") from None
        self.check(numpy.isfinite(values) & (values >= 0), f"{name} is negative, or no number")
        return values

    def unread_columns(self, harmless: tuple[str, ...] = ()) -> list[str]:
        return [name for name in self._table.column_names if name not in self._used and name not in harmless
                and self._table[name].null_count < self._table.num_rows]
