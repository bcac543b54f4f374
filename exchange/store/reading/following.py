"""What a read-only server asks PostgreSQL in place of the writer's memory: keys, and each stream's new events."""

from sqlalchemy import Connection, func, select, text

from exchange.feeds.publisher import Page
from exchange.model.participants import Key
from exchange.store.reading import archived, records
from exchange.store.schema import tables

MOST_PAGES = 256  # of one stream, in one look

_PAGES_AFTER = text(f"""
    SELECT reached.stream, page.first_sequence, page.last_sequence, page.events
    FROM unnest(CAST(:streams AS text[]), CAST(:numbers AS bigint[])) reached (stream, number), LATERAL (
        SELECT * FROM event_pages WHERE stream = reached.stream COLLATE "C" AND last_sequence > reached.number
        ORDER BY last_sequence LIMIT {MOST_PAGES}
    ) page
""")


def key_in_use(connection: Connection, digest: str) -> Key | None:
    key = tables.api_keys.c
    row = connection.execute(select(tables.api_keys).where(key.digest == digest, key.revoked_at.is_(None))).first()
    return records.key(row) if row else None


def revoked_among(connection: Connection, key_ids: set[int]) -> set[int]:
    key = tables.api_keys.c
    return set(connection.scalars(select(key.id).where(records.among(key.id, [*key_ids]), key.revoked_at.is_not(None))))


def last_event(connection: Connection, stream: str) -> int:
    page = tables.event_pages.c
    kept = connection.scalar(select(func.max(page.last_sequence)).where(page.stream == stream))
    return kept or archived.last_event(connection, stream)


def pages_after(connection: Connection, reached: dict[str, int]) -> tuple[list[Page], bool]:
    """Each stream's pages after its number, in order, and whether those are surely all."""
    rows = connection.execute(_PAGES_AFTER, {"streams": [*reached], "numbers": [*reached.values()]})
    pages = [Page(stream, first, last, lines.encode()) for stream, first, last, lines in rows]
    return sorted(pages, key=lambda page: page.last_sequence), len(pages) < MOST_PAGES
