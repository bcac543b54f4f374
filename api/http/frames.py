"""A live reader's place in its stream, and the events after that place as server-sent frames."""

from collections.abc import Iterator
from functools import lru_cache

from api.http.routing import Call
from exchange.feeds.broadcast import Reader
from exchange.feeds.filters import EventFilter
from exchange.feeds.publisher import Page
from exchange.model.limits import MAX_PAGE
from exchange.store.database import Unavailable
from exchange.store.reading import queries


class Frames:
    def __init__(self, call: Call, reader: Reader, after: int, wanted: EventFilter) -> None:
        self.after, self.wanted = after, wanted
        self._call, self._reader, self._broadcast = call, reader, call.services.source.broadcast

    def __iter__(self) -> Iterator[bytes | None]:
        """From the shared tail, or else from the database. None: there is nothing new just now."""
        while True:
            pages = self._broadcast.recent(self._reader, self.after)
            if pages is not None:
                yield self._past(pages) if pages else None
            elif pages := self._stored():
                yield self._past(pages)
            else:
                return

    def up_to_date(self) -> bytes | None:
        """All that is new, if it is little enough to be at hand."""
        pages = self._broadcast.recent(self._reader, self.after, whole=True)
        return self._past(pages) if pages else None

    def _stored(self) -> list[Page]:
        stream = self._reader.stream
        events = min(self._broadcast.last_sequences[stream] - self.after, MAX_PAGE)
        if not self._broadcast.await_turn(self._reader, events):
            return []
        try:
            with self._call.database(only_confirmed=True) as connection:
                pages = queries.event_pages(connection, stream, self.after, events)
        except Unavailable:
            return []
        self._call.pause()
        # If the archive has overtaken this reader, its stream closes, and it is told why when it resumes.
        return pages if pages and pages[0].first_sequence <= self.after + 1 else []

    def _past(self, pages: list[Page]) -> bytes:
        after, self.after = self.after, pages[-1].last_sequence
        return b"".join([_framed(page, max(after, page.first_sequence - 1), self.wanted) for page in pages])


@lru_cache(maxsize=1_024)  # most readers want the same new page at about the same moment
def _framed(page: Page, after: int, wanted: EventFilter) -> bytes:
    return b"".join([b"id: %d\ndata: %b\n\n" % event for event in page.events(after, wanted)])
