"""Bounds on what the exchange accepts, each set well above real use. docs/limits.md lists them."""

MAX_PRICE = 100_000_000  # cents
MAX_QUANTITY = 1_000_000
MAX_RATIO = 100
MAX_TEXT_LENGTH = 64
MAX_REASON_LENGTH = 500
MAX_DURATION_MS = 3_600_000
MAX_BATCH = 1_000
MAX_SYMBOLS = 50_000
MAX_PAGE = 1_000
MAX_ID = 2**63 - 1
MAX_BODY_BYTES = 4 * 2**20
MAX_NESTING = 32  # objects and lists within each other; no good request has more than five
MAX_CONTAINERS = 100_000  # objects and lists in one body
MAX_CHAIN_BYTES = 16 * 2**20
MAX_UNPACKED_BYTES = 64 * 2**20  # of a chain's archive or workbook
MAX_ARCHIVE_MEMBERS = 1_000
MAX_ARCHIVE_DEPTH = 3  # a workbook in a zip in a gzip
MAX_CHAIN_CONTAINERS = 1_000_000  # objects and lists in a chain's JSON
MAX_CHAIN_CELLS = 5_000_000  # in an archive, a workbook or JSON
MAX_OPEN_ORDERS = 1_000_000  # per firm
MAX_SESSIONS = 1_000  # per firm
MAX_STREAMS = 500  # per firm, or per key that has no firm
MAX_QUEUED_COMMANDS = 50_000
