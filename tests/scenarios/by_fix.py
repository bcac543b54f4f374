"""Plays a scenario with the firms' actions sent by FIX. The player sees each answer as the HTTP reply would be."""

import re
from itertools import count

import httpx

from api.http.problems import STATUSES
from tests.scenarios.player import Player
from tests.support.client import Client
from tests.support.fix import FixClient
from tests.support.report_ledger import ReportLedger

SIDES, OTHER_SIDE = {"buy": 1, "sell": 2}, {"buy": "sell", "sell": "buy"}
ACCOUNTS = {"customer": "528=A", "professional": "528=I", "broker_dealer": "528=P", "market_maker": "528=P|529=5"}
TIMES_IN_FORCE = {"day": 0, "gtc": 1, "ioc": 3, "fok": 4}
KINDS = {"pip": "G", "copip": "G", "facilitation": "C", "solicitation": "B", "qcc": "Q", "customer": None}


def can_be_played(scenario):
    """FIX has no session with a timeout of its own, one place in a Kill Switch, and one firm named in an order."""
    pairs = {"class", "underlying"}, {"preferred", "directed_to"}
    has_both = any(line.settings.keys() >= pair for line in scenario.lines for pair in pairs)
    return not (scenario.having("session") or has_both)


def written(fields):
    return "".join(f"|{tag}={value}" for tag, value in fields.items() if value is not None)


def instrument(order):
    if not order.get("legs"):
        return f"|55={order['symbol']}"
    legs = "".join(f"|600={leg['symbol']}|623={leg['ratio']}|624={SIDES[leg['side']]}" for leg in order["legs"])
    return f"|55={order['legs'][0]['symbol'][:-15]}|167=MLEG|555={len(order['legs'])}{legs}"


def manner(order):
    preferred, directed = order.get("preferred_market_maker"), order.get("directed_to")
    return written(
        {
            40: 2 if order.get("price") else 1,
            59: 2 if order.get("type") == "market_on_open" else TIMES_IN_FORCE.get(order.get("time_in_force")),
            18: " ".join(letter for letter, name in (("f", "iso"), ("g", "route")) if order.get(name)) or None,
            20001: "N" if order.get("expose") is False else None,
            7901: preferred or directed,
            7906: "P" if preferred else directed and "O",
        }
    )


class Refused(Exception):
    pass


class FixFirm(Client):
    """Has a session for order entry and one for drop copy. What FIX does not take goes by HTTP."""

    def __init__(self, firm, port, moc):
        super().__init__(firm.http, firm.key, firm.id)
        self._moc, self._names, self._latest = moc, count(1), {}
        self.fix, self.drop = (FixClient(port, firm.id, firm.key, target) for target in ("EXCH", "DROP"))
        self.fix.log_on()
        self.drop.log_on()

    def send(self, method, path, body=None, **more):
        route = re.sub(r"(?<=/)(\d+|S\d+-\w+)", "ID", path)
        action = _ACTIONS.get(f"{method} {route}")
        if action is None or (route.endswith("kill-switch") and self.id not in path):
            return super().send(method, path, body, **more)
        try:
            return httpx.Response(200, json=action(self, body, *map(int, re.findall(r"/(\d+)", path))))
        except Refused as refusal:
            code, _, detail = str(refusal).partition(": ")
            status = STATUSES.get(code, 422)
            return httpx.Response(status, json={"code": code, "status": status, "detail": detail})

    def _ask(self, kind, fields):
        self.fix.send(kind, fields)
        messages = self.fix.drain()
        for each in messages:
            assert each[35] != "3", each
            if each[35] in "9j" or each.get(150) == "8" or each.get(297) == "5" or each.get(531) == "0":
                raise Refused(each[58])
        return messages

    def _whose(self, side, account_type, quantity):
        return f"|54={SIDES[side]}|11=n{next(self._names)}|38={quantity}|{ACCOUNTS[account_type]}"

    def _enter(self, kind, fields):
        """Gives the orders that were accepted."""
        accepted = [each for each in self._ask(kind, fields) if each.get(150) == "0"]
        self._latest |= {int(each[37]): each[11] for each in accepted}
        return [self._read(each[37]) | {"auction_id": int(each.get(198, 0))} for each in accepted]

    def _read(self, id):
        return self._moc.get(f"/orders/{id}")

    def _order(self, body):
        fields = self._whose(body["side"], body["account_type"], body["quantity"]) + instrument(body) + manner(body)
        (order,) = self._enter("AB" if "legs" in body else "D", fields + written({44: body.get("price")}))
        return order

    def _change(self, body, id):
        order, name = self._read(id), f"n{next(self._names)}"
        fields = written({11: name, 41: self._latest.get(id, "NONE"), 37: id, 54: SIDES[order["side"]]})
        if body is None:
            self._ask("F", fields)
        else:
            fields += instrument(order) + manner(order) + written({38: body.get("quantity"), 44: body.get("price")})
            self._ask("AC" if order.get("legs") else "G", fields)
        self._latest[id] = name
        return self._read(id)

    def _release(self, _, id):
        self._ask("AG", f"131={id}|658=10|146=1|55={self._read(id)['symbol']}")
        return self._read(id)

    def _quote(self, body):
        (quote,) = body["quotes"]
        fields = f"117=q|296=1|302=1|304=1|295=1|299=1|55={quote['symbol']}"
        for name, price, size in (("bid", 132, 134), ("ask", 133, 135)):
            fields += written({price: quote[name]["price"], size: quote[name]["quantity"]}) if quote[name] else ""
        self._ask("i", fields)
        orders = self.all("/orders", symbol=quote["symbol"])
        latest = {order["side"]: order for order in orders if order["kind"] == "quote"}
        return {"results": [{"bid": quote["bid"] and latest["buy"], "ask": quote["ask"] and latest["sell"]}]}

    def _auction(self, body):
        primary, directed = body["primary"], body.get("directed_order_id")
        agency = self._read(directed) if directed else body["order"]
        sides = [] if directed else [self._whose(agency["side"], agency["account_type"], agency["quantity"])]
        sides.append(self._whose(OTHER_SIDE[agency["side"]], primary["account_type"], agency["quantity"]))
        terms = {
            548: "x",
            549: 2,
            550: SIDES[agency["side"]],
            40: 1,
            44: primary["price"],
            9383: KINDS[body["kind"]],
            20004: "Y" if primary.get("auto_match") else None,
            20005: primary.get("auto_match_limit"),
            9461: primary.get("surrender_quantity"),
            20006: directed,
        }
        *own, made = self._enter("s", f"552={len(sides)}{''.join(sides)}{instrument(agency)}{written(terms)}")
        return {"id": made["auction_id"], "order": own[0] if own else self._read(directed), "primary": made}

    def _respond(self, body, id):
        auction = self._moc.get(f"/auctions/{id}")
        whose = self._whose(OTHER_SIDE[auction["side"]], body["account_type"], body["quantity"])
        (order,) = self._enter("D", whose + written({55: auction["instrument"], 40: 2, 44: body["price"], 7900: id}))
        return order

    def _cross(self, body):
        sides = "".join(self._whose(side, body[side]["account_type"], body["quantity"]) for side in SIDES)
        terms = {548: "x", 549: 1, 550: 0, 40: 2, 44: body["price"], 9383: KINDS[body["kind"]]}
        return {order["side"]: order for order in self._enter("s", f"552=2{sides}{instrument(body)}{written(terms)}")}

    def _kill(self, body):
        terms = {
            11: "k",
            530: 1 if body.keys() & {"class", "symbol"} else 2 if "underlying" in body else 7,
            55: body.get("symbol", body.get("class")),
            54: SIDES.get(body.get("side")),
            311: body.get("underlying"),
            20007: body.get("scope", "all")[0].upper(),
            20008: body.get("account_type"),
            20009: "Y" if body.get("lock_out") else None,
        }
        self._ask("q", written(terms))
        return {}

    def check_reports(self):
        ledger, entered = ReportLedger(), []
        for report in self.drop.drain():
            ledger.add(report)
            entered.append(report[17])
        for order in self.all("/orders"):
            ledger.check_order(order)
        self.fix.drain()
        told = [each[17] for each in self.fix.history if each.get(150, "8") != "8"]
        assert told == entered, "order entry and drop copy differ"


_ACTIONS = {
    "POST /orders": FixFirm._order,
    "PATCH /orders/ID": FixFirm._change,
    "DELETE /orders/ID": FixFirm._change,
    "POST /orders/ID/release": FixFirm._release,
    "PUT /quotes": FixFirm._quote,
    "POST /auctions": FixFirm._auction,
    "POST /auctions/ID/responses": FixFirm._respond,
    "POST /crosses": FixFirm._cross,
    "POST /participants/ID/kill-switch": FixFirm._kill,
}


class FixPlayer(Player):
    def __init__(self, server):
        super().__init__(server.moc)
        self._port = server.fix_port

    def play(self, scenario):
        try:
            super().play(scenario)
            for firm in self.firms.values():
                firm.check_reports()
        finally:
            for firm in self.firms.values():
                firm.fix.close()
                firm.drop.close()

    def _client(self, name):
        client = super()._client(name)
        if type(client) is Client and name != "moc":
            client = self.firms[name] = FixFirm(client, self._port, self.moc)
        return client
