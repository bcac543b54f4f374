"""The bounds on what readers can cost."""

import time

import gevent

from exchange.feeds.broadcast import CATCH_UP_EVENTS_PER_S, PAGES_AT_ONCE, TAIL_PAGES, Broadcast
from exchange.feeds.filters import EventFilter
from exchange.feeds.publisher import Page, Publication
from exchange.model.participants import Key

KEY = Key(id=1, role="feed", participant=None, digest="", created_at=0)


def test_a_reader_that_takes_nothing_keeps_only_the_tail_in_memory():
    broadcast, last = Broadcast(), 3 * TAIL_PAGES
    reader = broadcast.subscribe("stream", None, KEY, None)
    for number in range(1, last + 1):
        broadcast.deliver(Publication([Page("stream", number, number, b"{}")]))
    oldest = last - TAIL_PAGES + 1
    assert broadcast.recent(reader, oldest - 2) is None
    pages = broadcast.recent(reader, oldest - 1)
    assert [page.first_sequence for page in pages] == list(range(oldest, oldest + PAGES_AT_ONCE))
    assert broadcast.recent(reader, last) == []


def test_readers_that_catch_up_share_one_rate_and_stop_waiting_when_cut_off():
    broadcast = Broadcast()
    first, second = (broadcast.subscribe(name, None, KEY, None) for name in ("one", "another"))
    started = time.monotonic()
    assert broadcast.await_turn(first, CATCH_UP_EVENTS_PER_S // 10)
    assert broadcast.await_turn(second, CATCH_UP_EVENTS_PER_S * 60)
    assert time.monotonic() - started > 0.05
    first.close()
    assert not broadcast.await_turn(first, 1)
    assert time.monotonic() - started < 30


def test_a_reader_of_one_class_is_woken_only_by_pages_that_concern_it():
    broadcast = Broadcast()
    reader = broadcast.subscribe("stream", "SPY", KEY, None)
    broadcast.deliver(Publication([Page("stream", 1, 2, b'{"class":"SPYW"}\n{"class":"XYZ"}')], urgent=True))
    gevent.sleep(0)
    assert not reader.news.is_set() and broadcast.recent(reader, 0) == []

    pages = [Page("stream", 3, 4, b'{"class":"XYZ"}\n{"class":null}'), Page("stream", 5, 5, b'{"class":"SPY"}')]
    broadcast.deliver(Publication(pages, urgent=True))
    gevent.sleep(0)
    assert reader.news.is_set() and broadcast.recent(reader, 0) == pages
    assert [number for page in pages for number, _ in page.events(0, EventFilter("SPY"))] == [4, 5]


def test_a_firm_that_replays_three_hundred_streams_has_one_place_in_the_line():
    broadcast, served = Broadcast(), []

    def catch_up(firm):
        key = Key(id=2, role="participant", participant=firm, digest="", created_at=0)
        broadcast.await_turn(broadcast.subscribe("stream", None, key, None), CATCH_UP_EVENTS_PER_S // 1_000)
        served.append(firm)

    gevent.joinall([gevent.spawn(catch_up, firm) for firm in ["GREEDY"] * 300 + ["MODEST"]], raise_error=True)
    assert served.index("MODEST") < 5
