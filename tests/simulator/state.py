"""The whole market as plain values, so that two can be compared."""

from dataclasses import astuple, fields
from operator import attrgetter

from msgspec import structs

from exchange.engine.core.market import LastIds
from exchange.model.auctions import Auction
from exchange.model.circulars import Circular
from exchange.model.instruments import OptionClass
from exchange.model.orders import Order
from exchange.model.participants import Key, Participant, Session
from tests.simulator.prices import live_orders


def _values(kind, *but):
    return attrgetter(*(field.name for field in fields(kind) if field.name not in but))


# A fingerprint is kept only with a client_order_id, and ranks may be renumbered as long as their order stays.
_order = _values(Order, "terms", "priority", "timer", "fingerprint", "filed_in", "filled_cents", "busted")
_terms = structs.astuple
_firm = _values(Participant, "orders", "sessions", "tallies")
_auction = _values(Auction, "agency", "primary", "timer", "responses", "responses_at")
_session, _circular = _values(Session, "timer", "orders"), _values(Circular, "timer")
_class, _key, _last = _values(OptionClass, "timer"), _values(Key), _values(LastIds, "rank")


def picture(market):
    live = sorted(live_orders(market), key=attrgetter("priority"))
    books = market.series | market.strategies
    return {
        "orders in time priority": [
            (_order(order), _terms(order.terms), order.terms.client_order_id and order.fingerprint) for order in live
        ],
        "timers in firing order": [(timer.due_at, timer.kind, timer.subject_id) for timer in market.timers],
        "averages": {order.id: (order.filled_cents, order.busted) for order in live},
        "class timers in firing order": [_class_timer(timer) for timer in market.class_timers],
        "each class's timer": {name: each.timer and _class_timer(each.timer) for name, each in market.classes.items()},
        "all timers in firing order": [timer[2:4] for timer in sorted([*market.timers, *market.class_timers])],
        "overrides": dict(market.overrides),
        "tallies": {name: _tallies(firm, market.now) for name, firm in market.participants.items()},
        "books": {name: _book(book) for name, book in books.items()},
        "series": {name: _series(book) for name, book in market.series.items()},
        "classes": {name: _class(each) for name, each in market.classes.items()},
        "firms": {
            name: (_firm(firm), [order.id for order in firm.orders], firm.orders.count, list(firm.sessions))
            for name, firm in market.participants.items()
        },
        "auctions": [
            (_auction(each), each.agency.id, each.primary.id, _responses(each)) for each in market.auctions.values()
        ],
        "sessions": [(_session(each), set(each.orders)) for each in market.sessions.values()],
        "by class": {name: _listed(market.listed[name]) for name in market.classes},
        "expiries": list(market.expiries),
        "circulars": {number: _circular(each) for number, each in market.circulars.items()},
        "latest circulars": {name: _circular(each) for name, each in market.latest_circulars.items()},
        "outages": {number: astuple(each) for number, each in market.outages.items()},
        "keys": {digest: _key(key) for digest, key in market.keys.items()},
        "sales": {
            name: (market.sales.last.get(name), market.sales.volume_of(name, market.now)) for name in market.series
        },
        "default limit": market.default_limit,
        "last ids": _last(market.last),
    }


def _class_timer(timer):
    return timer._replace(rank=None)


def _tallies(firm, now):
    """Fills that have left their window are dropped only when the next one comes."""
    found = {}
    for class_symbol, tally in firm.tallies.items():
        assert (tally.contracts, tally.premium) == tuple(sum(fill[at] for fill in tally.fills) for at in (1, 2))
        limit = firm.risk_limits.quotes if class_symbol else firm.risk_limits.activity
        if fills := [fill for fill in tally.fills if fill[0] > now - limit.window_ms * 1_000]:
            found[class_symbol] = fills
    return found


def _book(book):
    queues = [
        (ladder.side, ladder.is_exposed, price, ladder.levels[price].quantity, list(ladder.levels[price].orders))
        for ladder in (*book.resting.values(), *book.exposed.values())
        if ladder.levels
        for price in ladder.prices()
    ]
    return queues, book.auction and book.auction.id, set(book.strategies)


def _responses(auction):
    return list(auction.responses), {price: set(orders) for price, orders in auction.responses_at.items()}


def _listed(listed):
    return [book.instrument for book in listed.series()], set(listed.strategies), set(listed.in_transit)


def _series(book):
    on_open = {side: (level.quantity, list(level.orders)) for side, level in book.on_open.items()}
    return book.series, dict(book.away), {key: quote.id for key, quote in book.quotes.items()}, on_open


def assert_same(found, expected, complaint):
    for part in expected:
        assert found[part] == expected[part], f"{complaint}: {part}: {_differences(found[part], expected[part])}"


def _differences(found, expected):
    if isinstance(found, dict) and isinstance(expected, dict):
        keys = (key for key in {**found, **expected} if found.get(key) != expected.get(key))
        return {key: _differences(found.get(key), expected.get(key)) for key in keys}
    return f"{found!r} against {expected!r}"[:2_000]
