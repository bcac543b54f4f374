"""Every kind of command, from one seed, crowded into a few series and prices so that features collide."""

from collections import deque
from dataclasses import replace
from datetime import timedelta
from typing import ClassVar

from exchange.model import commands as c
from exchange.model.instruments import ExtendedCnbboLimit, Leg, OptionClass, parse_series
from exchange.model.orders import OrderTerms
from exchange.model.prices import BidAsk
from exchange.model.times import MILLISECOND, trading_day

MARKET_MAKERS = ["FIRM_M1", "FIRM_M2", "FIRM_M3"]
FIRMS = [*MARKET_MAKERS, "FIRM_B1", "FIRM_B2"]
MODES = ["none", "cancel_newest", "cancel_oldest", "cancel_both"]
TICKS = ["all_penny", "all_penny", "penny", "penny", "standard"]
SIDES = ["buy", "sell"]
# A series' strike is its fair price in cents: one at the tick break, and one so cheap that it often has no bid.
FAIR_PRICES = {"XYZ": [300, 200, 100, 10], "XYZW": [150]}
RATIOS = [(1, 1), (1, 1), (1, 1), (1, 1), (1, 2), (3, 2), (1, 2, 1), (1, 3, 3, 1), (1, 1, 1, 1)]
CROWDED = 40  # open orders
DAY_MS = 86_400_000

WEIGHTS = {
    "order": 190, "sweep": 30, "quote": 110, "complex_order": 130, "amend": 55, "cancel": 30, "away": 55,
    "advance": 45, "auction": 55, "respond": 100, "cross": 10, "release": 8, "route_report": 25, "retry": 12,
    "session": 18, "kill_switch": 5, "election": 12, "class_change": 6, "circular": 4, "housekeeping": 7,
    "into_a_leg": 40,
}  # fmt: skip


class Generator:
    """It looks at the market only to aim: at an order that is open, say, or an auction that is running."""

    WEIGHTS: ClassVar = WEIGHTS

    def __init__(self, chance):
        self.chance, self.pick, self.between = chance, chance.choice, chance.randint
        self.weights = [weight * self.pick([0.4, 1, 1, 2]) for weight in self.WEIGHTS.values()]
        self.strategies = [self._strategy() for _ in range(4)]
        self.named, self.serial = deque(maxlen=60), 0

    def opening_commands(self):
        yield c.CreateClass(OptionClass("XYZ", "XYZ", self.pick(TICKS), directed_ms=150))
        yield c.CreateClass(OptionClass("XYZW", "XYZ", self.pick(TICKS), extended_cnbbo=self._limit()))
        for firm in FIRMS:
            settings = {"market_maker": True, "preferred_classes": ["XYZ"]} if firm in MARKET_MAKERS else {}
            yield c.CreateParticipant(firm, settings | self._election(), firm)

    def next(self, market):
        self.market, self.serial = market, self.serial + 1
        self.listed = {_fair(symbol): symbol for symbol in market.series}
        self.live = [order for firm in market.participants.values() for order in firm.orders]
        command = self._upkeep()
        while command is None:
            command = getattr(self, self.chance.choices(list(self.WEIGHTS), self.weights)[0])()
        locked_out = [firm.id for firm in market.participants.values() if firm.locked_out]
        if locked_out and isinstance(command, c.EntryCommand) and self.one_in(3):
            command = replace(command, participant=locked_out[0])
        if getattr(command, "fingerprint", None) and any(isinstance(ref, tuple) for ref in command.mentions()):
            self.named.append(command)
        return command

    def _upkeep(self):
        """Keep the market listed, mostly open, mostly unlocked and small."""
        for root, prices in FAIR_PRICES.items():
            if missing := [fair for fair in prices if fair not in self.listed]:
                return self._listing(root, missing)
            if self.market.classes[root].state != "open" and self.one_in(14):
                return c.UpdateClass(root, {"state": self.pick(["open", "open", "open", "pre_open"])})
        waiting = [order for order in self.live if order.status in ("exposed", "directed") and order.price is None]
        if waiting and self.one_in(40):  # a halt finds a market order that is not done
            return c.UpdateClass(waiting[0].class_symbol, {"state": "halted"})
        for firm in self.market.participants.values():
            if firm.locked_out and self.one_in(15):
                return c.LiftLockOut(firm.id)
            if firm.id in MARKET_MAKERS and not firm.market_maker and self.one_in(30):
                return c.UpdateParticipant(firm.id, {"market_maker": True, "preferred_classes": ["XYZ"]})
        return self.cancel() if len(self.live) > CROWDED and self.one_in(2) else None

    # Orders and quotes

    def order(self):
        firm, symbol, side = self.pick(FIRMS), self._symbol(), self.pick(SIDES)
        terms = self._terms(firm, side, self._price(symbol, side), symbol=symbol)
        terms.route, terms.iso = self.one_in(3), terms.time_in_force == "ioc" and bool(terms.price) and self.one_in(3)
        if self.one_in(14):
            terms.time_in_force, terms.session_id, terms.iso = "fok", None, False
        if self.market.series[symbol].option_class.state != "open" and self.one_in(4):
            terms.type, terms.price, terms.iso = "market_on_open", None, False
        if self.one_in(12):
            terms.account_type, terms.directed_to = "customer", self.pick(MARKET_MAKERS)
        elif self.one_in(3):
            quoting = [name for name, quoted in self.market.series[symbol].quotes if quoted != side]
            terms.preferred_market_maker = self.pick(quoting or FIRMS)
        return c.PlaceOrder(firm, terms, self.serial)

    def sweep(self):
        """An order aimed at a crowded best level, often from a firm that is in it, and naming one that quotes it."""
        book, side = self.market.series[self._symbol()], self.pick(SIDES)
        ladder = book.resting["sell" if side == "buy" else "buy"]
        if not (level := ladder.levels.get(ladder.best)) or len(level.orders) < 2:
            return None
        firm = self.pick([*(order.participant for order in level.orders.values()), self.pick(FIRMS)])
        terms = self._terms(firm, side, ladder.best, symbol=book.instrument)
        terms.quantity = self.between(1, level.quantity + 2) if terms.price else terms.quantity
        quoting = [order.participant for order in level.orders.values() if order.kind == "quote"]
        terms.preferred_market_maker = quoting[-1] if quoting else None
        return c.PlaceOrder(firm, terms, self.serial)

    def complex_order(self):
        firm, legs, side = self.pick(FIRMS), self._legs(), self.pick(SIDES)
        return c.PlaceOrder(firm, self._terms(firm, side, self._net(legs, side), legs=legs), self.serial)

    def quote(self):
        firm, symbol = self.pick(MARKET_MAKERS), self._symbol()
        sides = []
        for side in SIDES:
            old = self.market.series[symbol].quotes.get((firm, side))
            price = old.price if old and self.one_in(3) else self._price(symbol, side, boldest=1)
            sides.append(None if self.one_in(8) else c.QuoteSide(price, self._size()))
        return c.PutQuote(firm, symbol, *sides, self._session_of(firm) if self.one_in(6) else None)

    def amend(self):
        if order := self._one_of(self.live):
            terms, quantity = order.terms, self.pick([None, max(order.quantity + self.between(-4, 5), 1)])
            price = self._net(terms.legs, terms.side) if terms.legs else self._price(terms.symbol, terms.side)
            if order.kind == "improvement":
                price = order.price + self.between(-2, 2)
            return c.AmendOrder(*self._aim_at(order), quantity, self.pick([None, price]) if quantity else price)
        return None

    def cancel(self):
        if self.one_in(10):
            return c.CancelOrder(self.pick(FIRMS), self.between(1, self.market.last.order + 1))
        return (order := self._one_of(self.live)) and c.CancelOrder(*self._aim_at(order))

    def release(self):
        return (order := self._with_status("directed")) and c.ReleaseOrder(order.terms.directed_to, order.id)

    def retry(self):
        command = self._one_of(self.named)
        return replace(command, fingerprint=self.serial) if command and self.one_in(4) else command

    # Other exchanges

    def away(self):
        return c.SetAwayQuotes({symbol: self._away(symbol) for symbol in (self._symbol(), self._symbol())})

    def route_report(self):
        if order := self._with_status("routed"):
            filled, name = self.between(0, order.remaining + 1), self.pick([None, "r1", "r2"])
            return c.ReportRoute(order.id, filled, order.routed_price, "ELSEWHERE", name, not self.one_in(3))
        return None

    # Auctions and crosses

    def auction(self):
        kind = self.pick(["pip"] * 6 + ["copip"] * 6 + ["facilitation", "solicitation"])
        firm, side, held = self.pick(FIRMS), self.pick(SIDES), self._with_status("directed")
        quantity = {"facilitation": 50, "solicitation": 500}.get(kind) or self.between(1, 40)
        agency = OrderTerms(side, quantity, self._account(), type="market", client_order_id=self._name())
        if kind == "copip":
            agency.legs = self._legs()
            price = self._net(agency.legs, side, boldest=4)
        else:
            if held and kind == "pip":
                firm, side, agency = held.terms.directed_to, held.side, None
            else:
                agency.symbol = self._symbol()
            price = self._inside(agency.symbol if agency else held.instrument)
        if agency and self.one_in(2):
            agency.type, agency.price = "limit", price
        primary = c.PrimaryTerms(price, self._account(firm), client_order_id=self._name("p"))
        if kind in ("pip", "copip") and self.one_in(2):
            improved = price + self.between(0, 3) * (1 if side == "sell" else -1)
            primary.auto_match, primary.auto_match_limit = True, self.pick([None, improved])
        if kind != "solicitation" and self.one_in(2):
            primary.surrender_quantity = self.between(0, quantity)
        return c.StartAuction(firm, kind, primary, agency, None if agency else held.id, self.serial)

    def respond(self):
        if auction := self._one_of(list(self.market.auctions.values())):
            firm, better = self.pick(FIRMS), 1 if auction.agency.side == "sell" else -1
            price = auction.start_price + better * self.pick([-1, 0, 0, 0, 1, 1, 2, 4])
            quantity = self.pick([self._size(), self.between(1, auction.agency.quantity + 5)])
            session = self._session_of(firm) if self.one_in(8) else None
            return c.RespondToAuction(
                firm, auction.id, price, quantity, self._account(firm),
                client_order_id=self._name(), session_id=session, fingerprint=self.serial,
            )  # fmt: skip
        return None

    def into_a_leg(self):
        """An order inside the market of a running COPIP's leg, which may compete with the primary or undercut it."""
        if auction := self._one_of([each for each in self.market.auctions.values() if each.kind == "copip"]):
            leg, firm = self.pick(auction.agency.terms.legs), self.pick(FIRMS)
            side = leg.side_when(auction.primary.terms.side if not self.one_in(4) else auction.agency.terms.side)
            terms = self._terms(firm, side, self._price(leg.symbol, side, boldest=2), symbol=leg.symbol)
            return c.PlaceOrder(firm, terms, self.serial)
        return None

    def cross(self):
        kind, symbol = self.pick(["customer", "qcc", "qoo"]), self._symbol()
        quantity, price = 1_000 if kind == "qcc" else self._size(), self._inside(symbol)
        pair = [
            OrderTerms(side, quantity, "customer", symbol, price, client_order_id=self._name(side)) for side in SIDES
        ]
        return c.PlaceCross(self.pick(FIRMS), kind, *pair, self.serial)

    # Risk controls, settings and time

    def session(self):
        firm = self.pick(FIRMS)
        if not (session := self._session_of(firm)):
            return c.OpenSession(firm, self.pick([100, 400, 2_000]))
        return c.EndSession(firm, session) if self.one_in(3) else c.Heartbeat(firm, session, self.one_in(6))

    def kill_switch(self):
        filters = [self.pick([None, None, value]) for value in ("XYZ", "XYZW", self._account())]
        command = c.PullKillSwitch(self.pick(FIRMS), self.pick(["all", "orders", "quotes"]), *filters, self.one_in(3))
        command.side, command.symbol = self.pick([None, None, *SIDES]), self.pick([None, self._symbol()])
        if self.one_in(3) and (order := self._one_of(self.live)):  # or the filters would seldom name anything
            symbol = order.terms.symbol or self.pick(order.terms.legs).symbol
            return c.PullKillSwitch(order.participant, side=command.side, symbol=symbol)
        return command

    def election(self):
        firm, settings = self.pick(FIRMS), self._election()
        if firm in MARKET_MAKERS:
            settings |= {"market_maker": True, "preferred_classes": self.pick([[], ["XYZ"], ["XYZ", "XYZW"]])}
        return c.UpdateParticipant(firm, {"market_maker": False} if self.one_in(30) else settings)

    def class_change(self):
        settings = [{"state": state} for state in ("halted", "halted", "pre_open", "closed")]
        settings += [
            {"ticks": self.pick(TICKS)},
            {"exposure_ms": self.pick([30, 100]), "auction_ms": self.pick([60, 150])},
        ]
        return c.UpdateClass(self.pick(["XYZ", "XYZ", "XYZW"]), self.pick(settings))

    def circular(self):
        if self.market.circulars and self.one_in(3):
            return c.WithdrawCircular(self.pick(sorted(self.market.circulars)))
        soon = self.market.now + self.pick([0, 200]) * MILLISECOND
        notice = (None, False, None) if self.one_in(3) else (soon, not self.one_in(8), "volatility")
        if self.one_in(6):
            return c.AnnounceLimit(self.pick(["XYZ", "XYZW"]), None, *notice, use_default=True)
        return c.AnnounceLimit(self.pick([None, None, "XYZ", "XYZW"]), self._limit(), *notice)

    def housekeeping(self):
        market = self.market
        return self.pick([
            c.CreateKey("reporter", None, f"key-{self.serial}"),
            c.RevokeKey(self.between(1, market.last.key)),
            c.RecordOutage(market.now, market.now + 1, "a fault"),
            c.WithdrawOutage(self.between(1, market.last.outage + 1), "a mistake"),
            c.Recover(),
            c.ClockStepped(self.pick([1, 40_000])),
            (session := self._one_of([each for each in market.sessions.values() if each.timer]))
            and c.ExtendSession(session.timer, session.timer.due_at + 1),
            c.AbandonTimer(market.timers[0]) if market.timers else None,
        ])  # fmt: skip

    def advance(self):
        to_expiry_ms = (self.market.expiries[0].due_at - self.market.now) // MILLISECOND
        if 200 < to_expiry_ms < 2 * DAY_MS and self.one_in(20):
            return c.AdvanceClock(to_expiry_ms - 120)  # so that series expire in the midst of trading
        return c.AdvanceClock(self.pick([1, 15]) * DAY_MS if self.one_in(50) else self.pick([1, 10, 20, 50, 100]))

    # Parts

    def one_in(self, odds):
        return self.chance.random() * odds < 1

    def _one_of(self, things):
        return self.pick(things) if things else None

    def _with_status(self, status):
        return self._one_of([order for order in self.live if order.status == status])

    def _aim_at(self, order):
        name = order.terms.client_order_id
        return order.participant, (order.participant, name) if name else order.id

    def _session_of(self, firm):
        return self._one_of(list(self.market.participants[firm].sessions))

    def _name(self, prefix="o"):
        return f"{prefix}{self.serial}" if self.one_in(8) else None

    def _size(self):
        return self.pick([1, 1, 2, 3, 4, 5, 7, 10, 12, 20, 30])

    def _account(self, firm=None):
        return self.pick(["customer", "professional", "broker_dealer", *["market_maker"] * 2 * (firm in MARKET_MAKERS)])

    def _election(self):
        return {"stp_mode": self.pick(MODES), "skip_over": self.one_in(2)}

    def _limit(self):
        return ExtendedCnbboLimit(self.pick([300, 300, 500, 5_000]), self.pick([0, 0, 2, 5, 100]))

    def _terms(self, firm, side, price, **instrument):
        terms = OrderTerms(side, self._size(), self._account(firm), price=price, **instrument)
        terms.time_in_force = self.pick(["day", "day", "day", "gtc", "gtc", "ioc"])
        terms.client_order_id, terms.expose = self._name(), not self.one_in(5)
        if self.one_in(12):
            terms.type, terms.price, terms.quantity = "market", None, terms.quantity * self.pick([1, 10])
        if self.one_in(6) and (session := self._session_of(firm)):
            terms.time_in_force, terms.session_id = "session", session
        return terms

    def _symbol(self):
        return self.listed[self.pick([300, 300, 300, 200, 200, 200, 100, 100, 10, 150])]

    def _step(self, symbol, price):
        ticks = self.market.classes[symbol[:-15]].ticks  # a routed order may have outlived its series
        return {"all_penny": (1, 1), "penny": (1, 5), "standard": (5, 10)}[ticks][price >= 300]

    def _price(self, symbol, side, boldest=4):
        steps = self.between(-3, boldest if self.one_in(2) else 0) * (1 if side == "buy" else -1)
        price = _fair(symbol) + steps * self._step(symbol, _fair(symbol) + steps)
        return max(price, self._step(symbol, 0)) + self.one_in(100)

    def _inside(self, symbol):
        bid, ask = self.market.series[symbol].nbbo()
        low, high = sorted((bid or _fair(symbol) - 3, ask or _fair(symbol) + 3))
        return max(self.between(low, high) + self.one_in(15), 1)

    def _away(self, symbol):
        bid, ask = (self._price(symbol, side, boldest=2) for side in SIDES)
        wider = self.pick([0, 1, 2, 4]) * self._step(symbol, 0)
        return BidAsk(None if self.one_in(8) or bid <= wider else bid - wider, None if self.one_in(10) else ask + wider)

    def _strategy(self):
        ratios = self.pick(RATIOS)
        fairs = self.chance.sample(FAIR_PRICES["XYZ"][: max(len(ratios), self.pick([3, 3, 4]))], len(ratios))
        return [(fair, self.pick([0, 1]), ratio) for fair, ratio in zip(fairs, ratios, strict=True)]

    def _legs(self):
        """One of a few strategies, with its legs in any order and written either way."""
        if self.one_in(60):
            self.strategies[self.between(0, 3)] = self._strategy()
        flip = self.pick([0, 1])
        legs = [Leg(self.listed[fair], SIDES[side ^ flip], ratio) for fair, side, ratio in self.pick(self.strategies)]
        return tuple(self.chance.sample(legs, len(legs)))

    def _net(self, legs, side, boldest=6):
        fair = sum(_fair(leg.symbol) * leg.ratio * (1 if leg.side == "buy" else -1) for leg in legs)
        steps = self.between(-4, boldest if self.one_in(2) else 1) * self.pick([1, 1, 1, 1, 2, 6])
        return fair + steps * self._step(legs[0].symbol, 0) * (1 if side == "buy" else -1)

    def _listing(self, root, fairs):
        today = trading_day(self.market.now)
        expiries = [today + timedelta(self.pick([0, 1, 30, 400])) for _ in fairs]
        series = [parse_series(f"{root}{day:%y%m%d}C{fair:05}000") for day, fair in zip(expiries, fairs, strict=True)]
        if self.one_in(2):
            return c.ListSeries(series)
        return c.LoadChain({each: BidAsk(_fair(each.symbol) - 5, _fair(each.symbol) + 10) for each in series})


def _fair(symbol):
    return int(symbol[-8:-3])
