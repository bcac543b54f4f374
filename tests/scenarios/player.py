"""Plays a scenario through the API, in a class and with firms of its own."""

import itertools
from collections import Counter
from contextlib import contextmanager
from datetime import datetime, time, timedelta
from decimal import Decimal

from exchange.model.times import NEW_YORK
from tests.scenarios.notation import weights
from tests.support.client import legs

_roots = (f"S{number}" for number in itertools.count(1))


def typed(settings):
    words = {"true": True, "false": False}
    return {name: int(text) if text.isdigit() else words.get(text, text) for name, text in settings.items()}


def lot(text):
    quantity, _, price = text.partition("@")
    return None if text == "-" else {"quantity": int(quantity), "price": price}


@contextmanager
def blaming(line):
    try:
        yield
    except Exception as error:
        error.add_note(f"at {line}")
        raise


class Player:
    def __init__(self, moc):
        self.moc, self.root = moc, next(_roots)
        self.expiry = datetime.fromisoformat(moc.get("/clock")["now"]) + timedelta(days=60)
        self.firms, self.orders, self.names, self.auctions, self.sessions = {}, {}, {}, {}, {}
        self.trades = []
        self.unread = False  # an action has been played since the trades were last read

    def play(self, scenario):
        for action, assertions in scenario.turns():
            self.prepare(action, assertions)
            self.act(action)
            self.verify(action, assertions)
        self.finish()

    def prepare(self, action, assertions):
        """One read shows that a whole run of actions made no trades."""
        if any(line.verb == "trade" for line in assertions):
            with blaming(f"an action before {action}"):
                self.finish()

    def act(self, action):
        with blaming(action):
            response = getattr(self, f"_{action.verb}")(*action.words, **typed(action.settings))
            self.unread = self.unread or bool(self.orders)
            body = response.json() if response.content else {}
            problem = body if response.is_error else body.get("results", [{}])[0].get("error")
            if action.outcome[:1] == ("error",):
                assert problem, f"not refused: {body}"
                assert action.outcome[1] in (problem["code"], str(problem["status"])), problem
            else:
                assert not problem, problem
                shown = (body.get("status"), body.get("cancel_reason"))[: len(action.outcome)]
                assert shown == action.outcome, shown

    def verify(self, action, assertions):
        if expected := [line.words for line in assertions if line.verb == "trade"]:
            with blaming(action):
                self._compare_trades(expected)
        for line in assertions:
            if line.verb != "trade":
                with blaming(line):
                    getattr(self, f"_{line.verb}")(*line.words, **typed(line.settings))

    def finish(self):
        if self.unread:
            self._compare_trades([])

    # Names

    def _symbol(self, letter):
        return f"{self.root}{self.expiry:%y%m%d}C000{'ABCD'.index(letter) + 1}0000"

    def _legs_of(self, instrument):
        return legs(*((weight, self._symbol(letter)) for letter, weight in weights(instrument).items()))

    def _terms(self, account_type, side, quantity, instrument):
        what = {"symbol": self._symbol(instrument)} if len(instrument) == 1 else {"legs": self._legs_of(instrument)}
        return {"account_type": account_type, "side": side, "quantity": int(quantity), **what}

    def _client(self, name):
        if name != "moc" and name not in self.firms:
            self.firms[name] = self.moc.firm(f"{self.root}-{name}", market_maker=name.startswith("MM"))
        return self.firms.get(name, self.moc)

    def _name(self, response, pick):
        """`pick` finds the new orders in a successful reply, by reference."""
        for ref, order in pick(response.json()).items() if response.is_success else ():
            if order:
                self.orders[ref], self.names[order["id"]] = self.orders.get(self.names.get(order["id"]), order), ref
        return response

    def _owner(self, ref):
        return self.firms[self.orders[ref]["participant"].partition("-")[2]]

    def _path(self, ref):
        return f"/orders/{self.orders[ref]['id']}"

    # Actions

    def _class(self, percent=None, amount=None, **settings):
        if percent:
            settings["extended_cnbbo"] = {"percent": str(percent), "amount": amount}
        self.moc.post("/classes", {"symbol": self.root, "ticks": "all_penny"} | settings)
        return self.moc.send("POST", "/series", {"symbols": [self._symbol(letter) for letter in "ABCD"]})

    def _state(self, state):
        return self.moc.send("PATCH", f"/classes/{self.root}", {"state": state})

    def _limit(self, percent, **more):
        return self.moc.send("PUT", f"/classes/{self.root}/extended-cnbbo", {"percent": str(percent), **more})

    def _protect(self, word=None, **figures):
        return self.moc.send("PATCH", f"/classes/{self.root}", {"protections": word or figures})

    def _risk(self, firm, kind, by=None, **limit):
        path = f"/participants/{self._client(firm).id}/risk-limits"
        return self._client(by or firm).send("PUT", path, self.moc.get(path) | {kind: limit or None})

    def _firm(self, name, preferred=None, **elections):
        if preferred is not None:
            elections["preferred_classes"] = [self.root] * preferred
        return self.moc.send("PATCH", f"/participants/{self._client(name).id}", elections)

    def _away(self, letter, *prices):
        bid, ask = (None if price == "-" else price for price in prices)
        return self.moc.send(
            "PUT", "/away-quotes", {"quotes": [{"symbol": self._symbol(letter), "bid": bid, "ask": ask}]}
        )

    def _order(self, ref, firm, *terms, tif=None, session=None, preferred=None, directed_to=None, **more):
        *terms, price = terms
        optional = {
            "type" if price.startswith("market") else "price": price,
            "time_in_force": "session" if session else tif,
            "session_id": session and self.sessions[session][1],
            "preferred_market_maker": preferred and self._client(preferred).id,
            "directed_to": directed_to and self._client(directed_to).id,
        }
        body = self._terms(*terms) | more | {name: value for name, value in optional.items() if value}
        return self._name(self._client(firm).send("POST", "/orders", body), lambda order: {ref: order})

    def _quote(self, ref, firm, letter, bid, ask):
        body = {"quotes": [{"symbol": self._symbol(letter), "bid": lot(bid), "ask": lot(ask)}]}
        response = self._client(firm).send("PUT", "/quotes", body)
        return self._name(response, lambda got: {f"{ref}.{key}": got["results"][0].get(key) for key in ("bid", "ask")})

    def _amend(self, ref, **changes):
        return self._owner(ref).send("PATCH", self._path(ref), changes)

    def _cancel(self, ref):
        return self._owner(ref).send("DELETE", self._path(ref))

    def _release(self, ref, firm):
        return self._client(firm).send("POST", f"{self._path(ref)}/release")

    def _return(self, ref, filled):
        report = lot(filled) or {"quantity": 0}
        report["filled_quantity"] = report.pop("quantity")
        return self.moc.send("POST", f"{self._path(ref)}/route-reports", report)

    def _auction(self, ref, firm, *terms, kind="pip", directed=None, **primary):
        *terms, price = terms
        agency = {"directed_order_id": self.orders[directed]["id"]} if directed else {"order": self._terms(*terms)}
        body = {"kind": kind, "primary": {"price": price, "account_type": "broker_dealer"} | primary, **agency}
        response = self._client(firm).send("POST", "/auctions", body)
        if response.is_success:
            self.auctions[ref] = response.json()["id"]
        return self._name(response, lambda auction: {ref: auction["order"], f"{ref}.primary": auction["primary"]})

    def _respond(self, ref, firm, account_type, auction, size):
        path, body = f"/auctions/{self.auctions[auction]}/responses", {"account_type": account_type, **lot(size)}
        return self._name(self._client(firm).send("POST", path, body), lambda order: {ref: order})

    def _cross(self, ref, firm, kind, account_type, letter, size):
        sides = {side: {"account_type": account_type} for side in ("buy", "sell")}
        body = {"kind": kind, "symbol": self._symbol(letter), **lot(size), **sides}
        response = self._client(firm).send("POST", "/crosses", body)
        return self._name(response, lambda pair: {f"{ref}.{side}": pair[side] for side in sides})

    def _kill(self, firm, by=None, **filters):
        filters |= {"symbol": self._symbol(filters["symbol"])} if "symbol" in filters else {}
        return self._client(by or firm).send("POST", f"/participants/{self._client(firm).id}/kill-switch", filters)

    def _unlock(self, firm, by="moc"):
        return self._client(by).send("DELETE", f"/participants/{self._client(firm).id}/lock-out")

    def _session(self, ref, firm, timeout_ms):
        response = self._client(firm).send("POST", "/sessions", {"timeout_ms": int(timeout_ms)})
        self.sessions[ref] = self._client(firm), response.json().get("id")
        return response

    def _heartbeat(self, ref):
        client, session_id = self.sessions[ref]
        return client.send("POST", f"/sessions/{session_id}/heartbeat")

    def _drop(self, ref):
        client, session_id = self.sessions[ref]
        return client.send("DELETE", f"/sessions/{session_id}")

    def _wait(self, milliseconds):
        return self.moc.send("POST", "/clock", {"advance_ms": int(milliseconds)})

    def _midnight(self, offset_ms="0"):
        midnight = datetime.combine(self.expiry.date() + timedelta(days=1), time(), NEW_YORK)
        past_ms = (datetime.fromisoformat(self.moc.get("/clock")["now"]) - midnight) // timedelta(milliseconds=1)
        return self._wait(int(offset_ms) - past_ms)

    def _list(self, letter):
        return self.moc.send("POST", "/series", {"symbols": [self._symbol(letter)]})

    # Assertions

    def _check(self, ref, **fields):
        order = self.moc.get(self._path(ref))
        assert {name: order[name] for name in fields} == fields, order

    def _read_book(self, instrument):
        parts = [f"{leg['side'][0].upper()}{leg['ratio']}.{leg['symbol']}" for leg in self._legs_of(instrument)]
        return self.moc.get(f"/books/{'_'.join(parts) if len(parts) > 1 else self._symbol(instrument)}")

    def _book(self, instrument, *sides):
        book = self._read_book(instrument)
        shown = [[f"{level['quantity']}@{level['price']}" for level in book[side]] for side in ("bids", "asks")]
        assert tuple(",".join(levels) or "-" for levels in shown) == sides, shown

    def _range(self, instrument, bid, ask):
        shown = self._read_book(instrument)["extended_cnbbo"]
        assert shown == {"bid": bid, "ask": ask}, shown

    def _legs(self, letter, low, high):
        *_, last = (trade["price"] for trade in self.trades if trade["symbol"] == self._symbol(letter))
        assert Decimal(low) <= Decimal(last) <= Decimal(high), last

    def _compare_trades(self, expected):
        wanted, made = Counter(), Counter()
        for buyer, seller, size, *step in expected:
            wanted[buyer, seller, lot(size)["price"], *step] += lot(size)["quantity"]
        for *who_and_price, step, quantity in self._executions():
            key = tuple(who_and_price)
            made[key if key in wanted else (*key, step)] += quantity
        assert made == wanted, f"missing {dict(wanted - made)}, unexpected {dict(made - wanted)}"

    def _executions(self):
        """New trades as (buyer, seller, price, step, quantity). Those between two Complex Orders come as one net."""
        after = {"after": self.trades[-1]["id"]} if self.trades else {}
        new = self.moc.all("/trades", **{"class": self.root}, **after)
        self.trades += new
        self.unread = False
        packages = {}
        for trade in new:
            pair = self.names[trade["buy_order_id"]], self.names[trade["sell_order_id"]]
            if all(self.orders[ref].get("legs") for ref in pair):
                older_first = tuple(sorted(pair, key=lambda ref: self.orders[ref]["id"]))
                packages.setdefault((trade["package_id"], *older_first), []).append(trade)
            else:
                yield *pair, trade["price"], trade["step"], trade["quantity"]
        for (_, older, newer), trades in packages.items():
            yield self._net(older, newer, trades)

    def _net(self, older, newer, trades):
        order = self.orders[older]
        written = sorted(order["legs"], key=lambda leg: leg["symbol"])
        trades.sort(key=lambda trade: trade["symbol"])
        units, net = trades[0]["quantity"] // written[0]["ratio"], 0
        for leg, trade in zip(written, trades, strict=True):
            side = "buy" if leg["side"] == order["side"] else "sell"
            assert (trade["symbol"], trade["quantity"]) == (leg["symbol"], units * leg["ratio"]), trade
            assert trade[f"{side}_order_id"] == order["id"] and Decimal(trade["price"]) > 0, trade
            net += Decimal(trade["price"]) * (leg["ratio"] if leg["side"] == "buy" else -leg["ratio"])
        pair = (older, newer) if order["side"] == "buy" else (newer, older)
        return *pair, str(net), trades[0]["step"], units
