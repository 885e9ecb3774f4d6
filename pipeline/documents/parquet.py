"""The rows of a Parquet file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import pyarrow
import pyarrow.parquet

from treegraft.parser.support.errors import InputError
from treegraft.parser.support.limits import MAX_CELL
from treegraft.pipeline.documents.tables import TOO_LARGE, Row, flatten

_BATCH = 64  # rows


def read_parquet(file: str | IO[bytes], names: Sequence[str] | None = None) -> Iterator[Row]:
    """The rows, with these columns; by default with all.

    Raises:
        InputError: The file is damaged, or its rows are too large.
    """
    with _opened(file) as table:
        number = 0
        for group in range(table.num_row_groups):
            chosen = _checked(table.metadata.row_group(group), names)
            for batch in table.iter_batches(_BATCH, [group], chosen, use_threads=False):
                for row in batch.to_pylist():
                    number += 1
                    yield number, flatten(row)


def _checked(group: Any, names: Sequence[str] | None) -> list[str]:
    """The columns to read. A huge one is refused by its stated size, before it is unpacked."""
    chosen = []
    for column in map(group.column, range(group.num_columns)):
        name = column.path_in_schema
        is_huge = column.total_uncompressed_size > MAX_CELL * max(group.num_rows, 1)
        if names is None or any(f"{name}.".startswith(f"{each}.") for each in names):
            if is_huge and (names is not None or group.num_columns <= 2):
                raise InputError(TOO_LARGE)
            chosen += [] if is_huge else [name]
    return chosen


@contextmanager
def _opened(file: str | IO[bytes]) -> Iterator[Any]:
    try:
        # A name could be taken for the address of an object store.
        source = pyarrow.OSFile(file) if isinstance(file, str) else file
        with pyarrow.parquet.ParquetFile(source) as table:
            yield table
    except InputError:
        raise
    except (pyarrow.ArrowException, OSError, ValueError, OverflowError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError(f"cannot read this as Parquet: {cause}") from None
