"""The limits on input, far above real use. docs/files.md states them."""

from dataclasses import dataclass

MIB = 2**20


@dataclass(frozen=True)
class Limits:
    """The command's limits. The web app passes smaller ones."""

    #: Of a file that is read whole. A stream in CSV or Parquet is read in blocks, at any length.
    file_bytes: int = 512 * MIB
    unpacked_bytes: int = 512 * MIB
    cells: int = 50_000_000


LINE_CHARACTERS = 16 * MIB
JSON_DEPTH = 64
