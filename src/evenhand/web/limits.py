"""What one visitor may ask for. docs/web-hosting.md states these."""

from evenhand.files.limits import MIB, Limits

BODY_BYTES = 5 * MIB
FORM_FIELDS, FORM_FILES = 6000, 10
#: People times items, in an upload or a request.
PAIRS_IN_TABLE = 1_000_000
FILES = Limits(file_bytes=BODY_BYTES, unpacked_bytes=50 * MIB, cells=PAIRS_IN_TABLE)
NAME_LENGTH = 80
CURRENCY_LENGTH = 8
#: People and rooms in a house, and people who share belongings or chores.
PEOPLE = 20
ITEMS = 200
#: A round of choices: its people, its options, and how many of them each person puts in order.
PUPILS, OPTIONS, CHOICES, PERIODS = 500, 100, 20, 10
#: The rules of one assignment, such as pairs that are fixed or forbidden.
RULES = 1000
VERSIONS = 200
AGENTS = 20
LEDGER_ITEMS = 100_000
STREAM_VALUES = 100_000
#: Solves at once, the longest search, and when a solve of any kind is stopped.
SOLVES, SEARCH_SECONDS, SOLVE_SECONDS = 2, 10, 60
#: The memory that each worker may take.
WORKER_BYTES = 2048 * MIB
