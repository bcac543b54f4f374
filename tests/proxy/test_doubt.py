"""Replies that are lost behind nginx, and pages that nginx gives in the exchange's place."""

import io
import time
from threading import Timer

import httpx
import pytest

from exchange.client import Cancel, Client, ExchangeError, NewOrder, OutcomeUnknown, Unavailable
from tests.proxy.nginx import PAGES, nginx_before

CUSTOMER = {"account_type": "customer"}


def bought(firm):
    return sum(fill["quantity"] for fill in firm.all("/fills"))


@pytest.mark.parametrize(
    ("without", "put_buys"), [(["proxy_next_upstream"], 20), ([], 10)], ids=["nginx's default", "the manual's"]
)
def test_nginx_may_repeat_a_put_of_quotes_but_never_the_clients_quote(behind, corner, without, put_buys):
    corner.broker.order("sell", 100, "2.00", corner.symbol)
    with nginx_before(behind, without) as nginx, Client(nginx.url, corner.maker.key) as maker:
        maker.me()  # nginx repeats a request that it sent on a kept connection
        nginx.relay.lose_reply("P")
        with pytest.raises(OutcomeUnknown):
            maker.put_quote(corner.symbol, ("2.00", 10), None)
        assert bought(corner.maker) == 10

        maker.me()
        nginx.relay.lose_reply("PUT")
        body = {"quotes": [{"symbol": corner.symbol, "bid": {"price": "2.00", "quantity": 10}}]}
        httpx.put(f"{nginx.url}/v1/quotes", json=body, headers=corner.maker.headers, trust_env=False)
        assert bought(corner.maker) == 10 + put_buys


def test_a_cancel_and_a_sessions_end_are_not_refused_because_nginx_repeated_them(behind, corner):
    with nginx_before(behind, ["proxy_next_upstream"]) as nginx, Client(nginx.url, corner.broker.key) as broker:
        order = broker.place_order(corner.symbol, "buy", 1, "1.00", **CUSTOMER)
        nginx.relay.lose_reply("")
        assert broker.cancel_order(order.id).status == "cancelled"
        session = corner.broker.post("/sessions", {})
        nginx.relay.lose_reply("")
        with pytest.raises(OutcomeUnknown):
            broker.close_session(session["id"])
        assert corner.broker.all("/sessions") == []


@pytest.mark.parametrize("page", PAGES)
def test_no_page_of_the_proxys_settles_a_try_that_is_in_doubt(nginx, corner, through, page):
    corner.maker.quote(corner.symbol, None, ("2.10", 50))
    resting = corner.broker.order("buy", 5, "1.00", corner.symbol)["id"]
    commands = [
        lambda: through.broker.place_order(corner.symbol, "buy", 10, "2.10", client_order_id="x", **CUSTOMER),
        lambda: through.broker.batch([NewOrder(corner.symbol, "buy", 1, "2.10", **CUSTOMER)]),
        lambda: through.broker.amend_order(resting, quantity=4),
        lambda: through.broker.cancel_order(resting),
        lambda: through.moc.update_class(corner.name, state="halted"),
    ]
    for command in commands:
        nginx.relay.lose_reply("P", then=lambda: nginx.show(page))
        with pytest.raises(OutcomeUnknown):
            command()
        nginx.pass_all()
    assert (bought(corner.broker), through.broker.order(resting).status) == (11, "cancelled")


def test_the_client_outlasts_the_proxys_429_and_learns_that_its_order_traded(nginx, corner):
    def refuse_for_a_while():
        nginx.show("429")
        Timer(0.3, nginx.pass_all).start()

    corner.maker.quote(corner.symbol, None, ("2.10", 50))
    nginx.relay.lose_reply("POST", then=refuse_for_a_while)
    with Client(nginx.url, corner.broker.key) as broker:
        order = broker.place_order(corner.symbol, "buy", 10, "2.10", **CUSTOMER)
    assert ([fill.quantity for fill in order.fills], bought(corner.broker)) == ([10], 10)


@pytest.mark.parametrize(
    ("page", "kind", "status"),
    [
        ("302", ExchangeError, 302),
        ("401", ExchangeError, 401),
        ("413", ExchangeError, 413),
        ("json", ExchangeError, 422),
        ("429", Unavailable, 429),
        ("200", OutcomeUnknown, 200),
        ("500", OutcomeUnknown, 500),
        ("504", OutcomeUnknown, 504),
    ],
)
def test_a_page_at_the_first_try_is_named_for_what_it_is(nginx, corner, through, page, kind, status):
    nginx.show(page)
    with pytest.raises(ExchangeError, match=f"answered {status} .*not as the exchange would") as raised:
        through.broker.place_order(corner.symbol, "buy", 1, "1.00", **CUSTOMER)
    code = "outcome_unknown" if kind is OutcomeUnknown else "unexpected_reply"
    assert (type(raised.value), raised.value.code, raised.value.status) == (kind, code, status)


def test_a_page_with_200_is_neither_a_stream_nor_a_report(nginx, through):
    nginx.show("200")
    for read in (
        lambda: through.broker.stream_events(after=0),
        lambda: through.moc.download_report("fills", io.BytesIO()),
    ):
        with pytest.raises(ExchangeError, match="Back soon"):
            read()


def test_a_key_that_is_revoked_between_two_tries_settles_nothing(nginx, corner):
    made = corner.moc.post("/keys", {"role": "participant", "participant": corner.broker.id})
    nginx.relay.lose_reply("POST", then=lambda: corner.moc.delete(f"/keys/{made['id']}"))
    with Client(nginx.url, made["api_key"]) as broker, pytest.raises(OutcomeUnknown) as raised:
        broker.place_order(corner.symbol, "buy", 1, "1.00", **CUSTOMER)
    assert raised.value.client_order_ids == [order["client_order_id"] for order in corner.broker.all("/orders")]


def test_the_exchanges_refusal_of_an_order_settles_its_first_try_too(nginx, corner):
    with Client(nginx.url, corner.broker.key) as broker:
        for quantity, symbol, code in (
            (0, corner.symbol, "invalid_request"),
            (1, "NO490115C00010000", "unknown_series"),
        ):
            nginx.relay.lose_reply("POST")
            with pytest.raises(ExchangeError) as raised:
                broker.place_order(symbol, "buy", quantity, "1.00", **CUSTOMER)
            assert raised.value.code == code


def test_an_amendment_that_traded_is_not_refused_because_the_class_then_closed(nginx, corner):
    corner.maker.quote(corner.symbol, None, ("2.10", 4))
    order = corner.broker.order("buy", 10, "2.00", corner.symbol, time_in_force="gtc")
    nginx.relay.lose_reply("PATCH", then=lambda: corner.moc.patch(f"/classes/{corner.name}", {"state": "closed"}))
    with Client(nginx.url, corner.broker.key) as broker:
        assert [fill.quantity for fill in broker.amend_order(order["id"], price="2.10").fills] == [4]


@pytest.mark.parametrize("cancel", [Client.cancel_order, lambda client, id: client.batch([Cancel(id)])])
def test_a_cancel_stays_in_doubt_if_its_order_cannot_be_read(nginx, corner, cancel):
    order = corner.broker.order("buy", 1, "1.00", corner.symbol)
    nginx.relay.lose_reply("POST")
    nginx.relay.lose_reply("GET", then=lambda: nginx.show("403"))
    with Client(nginx.url, corner.broker.key) as broker, pytest.raises(OutcomeUnknown):
        cancel(broker, order["id"])


def test_the_client_waits_as_long_as_retry_after_says(behind, corner):
    answered = []

    def note(response):
        answered.append((response.status_code, time.monotonic()))
        nginx.pass_all()

    with (
        nginx_before(behind, more="add_header Retry-After 1 always;") as nginx,
        httpx.Client(event_hooks={"response": [note]}, trust_env=False) as http,
    ):
        nginx.show("429")
        Client(nginx.url, corner.broker.key, http=http).place_order(corner.symbol, "buy", 1, "1.00", **CUSTOMER)
    (refused, first), (taken, second) = answered
    assert (refused, taken) == (429, 201) and second - first >= 1


@pytest.mark.parametrize("header", ["3600", "Fri, 01 Jan 2100 00:00:00 GMT"])
def test_a_wait_past_the_deadline_is_not_begun_but_another_url_is_tried(behind, corner, header):
    with nginx_before(behind, more=f"add_header Retry-After '{header}' always;") as nginx:
        nginx.show("503")
        with Client(nginx.url, corner.broker.key, deadline=600) as broker, pytest.raises(Unavailable) as raised:
            broker.me()
        assert raised.value.retry_after >= 3600
        with Client([nginx.url, behind.url], corner.broker.key) as broker:
            assert broker.me().participant == corner.broker.id


def test_heartbeats_do_not_wait_for_retry_after(behind, corner):
    statuses = []

    def note(response):
        statuses.append(response.status_code)
        nginx.pass_all()

    with (
        nginx_before(behind, more="add_header Retry-After 3600 always;") as nginx,
        httpx.Client(event_hooks={"response": [note]}, trust_env=False) as http,
        Client(nginx.url, corner.broker.key, http=http).open_session(2_000, heartbeats=True) as session,
    ):
        nginx.show("429")
        assert not session.lost.wait(1.5)
    assert 429 in statuses
