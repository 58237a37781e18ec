"""How much one import takes, and what a value may be at most, in a file as in a table."""

from planning.rulebook.saying import say

MEGABYTE = 1024 * 1024
MAX_BYTES = 20 * MEGABYTE
MAX_UNPACKED_BYTES = 60 * MEGABYTE
MAX_PACKED_FILES = 2000
MAX_ROWS = 100_000
MAX_LINES = 1_048_576  # Empty ones included; a worksheet has no more.
MAX_COLUMNS = 500
MAX_CELLS = 10_000_000
HEADER_WITHIN_ROWS = 50
MAX_QUANTITY = 100_000  # Against slips. What an order asks of the cell is limited in loads, at its release.
MAX_OPERATIONS = 50
MAX_TOOLS = 500  # Of an operation, a tool set or a program.
MAX_COPIES = 20
MAX_SLOTS = 9
MAX_WAIT_MINUTES = 100_000  # About ten weeks.
MAX_NUMBER = 9999  # Of a pocket or a pallet.
MAX_FIXTURES = 1000  # Of one type, which may be on every face of every pallet.
MAX_ID_LENGTH = 40
MAX_FACE_LENGTH = 12
MAX_TEXT_LENGTH = 200
MAX_PROGRAMS = 5000
MAX_PROGRAM_LINES = 3_000_000
MAX_PROGRAM_STEPS = 200_000  # Blocks that do more than move.
MAX_NESTING = 50

TOO_LARGE = say("reader.too_large", megabytes=MAX_BYTES // MEGABYTE)
TOO_MANY_ROWS = say("reader.too_many_rows", most=MAX_ROWS)
TOO_MANY_COLUMNS = say("reader.too_many_columns", most=MAX_COLUMNS)
