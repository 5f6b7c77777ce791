"""What one visitor may ask for. docs/web.md states these."""

from evenhand.files.limits import MIB, Limits

BODY_BYTES = 5 * MIB
FILES = Limits(file_bytes=BODY_BYTES, unpacked_bytes=50 * MIB, cells=1_000_000)
NAME_LENGTH = 80
PEOPLE = 20
AGENTS = 20
LEDGER_ITEMS = 100_000
STREAM_VALUES = 100_000
#: Solves at once, the longest search, and when a solve of any kind is stopped.
SOLVES, SEARCH_SECONDS, SOLVE_SECONDS = 2, 10, 60
