"""The local files that a report or a figure is written to."""

import os
from collections.abc import Sequence
from pathlib import Path

from sddm_spark.atomic import write_whole
from sddm_spark.errors import UserError


def local_file(path: str | os.PathLike[str], what: str, suffixes: Sequence[str]) -> Path:
    """`path`, checked. Insisting on the suffix keeps a slip from replacing someone's data."""
    target = Path(os.path.expanduser(path))
    if ":/" in os.fspath(path)[2:]:
        raise UserError(f"The {what} is written to a local file, not to {path}. Write it locally, then copy it.")
    if target.suffix.lower() not in suffixes or os.path.isdir(target):
        endings = " or ".join(suffixes)
        raise UserError(f"The {what} needs the name of a file that ends in {endings}, not {os.fspath(path)!r}.")
    return target


def write_file(target: Path, content: bytes, what: str) -> Path:
    """Whole or not at all."""
    try:
        write_whole(target, content)
    except OSError as error:
        raise UserError(f"Cannot write the {what} to {target}: {error.strerror}. Choose another place.") from None
    return target
