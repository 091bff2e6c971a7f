"""Read the files of a pyarrow dataset, for however long that takes.

A file keeps the file system that it was listed with, and one for S3 keeps its first credentials.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from sddm_spark.errors import UserError
from sddm_spark.store import cloud

_SCANNED_ROWS = 8192


def renewed(fragment: Any) -> Any:
    """The same file, with credentials that are current."""
    if not _is_on_s3(fragment):
        return fragment
    system, _ = cloud.filesystem(f"s3://{fragment.path}")
    return fragment.format.make_fragment(fragment.path, system, fragment.partition_expression)


def batches_of(
    fragment: Any, schema: pa.Schema, columns: list[str] | None = None, condition: Any = None
) -> Iterator[pa.RecordBatch]:
    """If S3 refuses midway, as when credentials expire, the file is opened again and read on from the same row."""
    parts_done, rows_done, failed_at = 0, 0, None
    with cloud.explained(f"s3://{fragment.path}") if _is_on_s3(fragment) else _named(fragment):
        while True:
            fragment = renewed(fragment)
            try:
                for part in _parts(fragment, schema, condition)[parts_done:]:
                    rows_read = 0
                    for batch in part.to_batches(
                        schema, columns, condition, _SCANNED_ROWS, batch_readahead=0, use_threads=False
                    ):
                        rows_read += len(batch)
                        if (new := rows_read - rows_done) > 0:
                            yield batch.slice(len(batch) - new)
                            rows_done = rows_read
                    parts_done, rows_done = parts_done + 1, 0
                return
            except (OSError, pa.ArrowException):
                if not _is_on_s3(fragment) or failed_at == (parts_done, rows_done):
                    raise
                failed_at = parts_done, rows_done


@contextmanager
def _named(fragment: Any) -> Iterator[None]:
    """Arrow does not say which file it could not read, and has one kind of error for damage and for the network."""
    try:
        yield
    except (OSError, pa.ArrowInvalid) as error:
        cause = str(error).strip().partition("\n")[0].rstrip(".")
        cure = "If it is damaged or gone, write it again."
        cure += "" if fragment.filesystem.type_name == "local" else " Otherwise check the connection and the login."
        raise UserError(f"Cannot read {fragment.path}: {cause}. {cure}") from error


def _parts(fragment: Any, schema: pa.Schema, condition: Any) -> list[Any]:
    """A row group at a time, as Arrow would otherwise read ahead without bound."""
    return fragment.split_by_row_group(condition, schema) if hasattr(fragment, "split_by_row_group") else [fragment]


def _is_on_s3(fragment: Any) -> bool:
    return fragment.filesystem.type_name == "s3"
