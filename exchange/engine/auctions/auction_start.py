"""Rules 8.1 to 8.3 and 8.8: starting an auction, and answering one."""

from exchange.engine.auctions import unrelated
from exchange.engine.core import checks, lifecycle, protections, strategy_prices
from exchange.engine.core.book import Book, SeriesBook, StrategyBook
from exchange.engine.core.market import Market
from exchange.model.auctions import Auction, AuctionKind
from exchange.model.commands import PrimaryTerms, Repeated, RespondToAuction, StartAuction
from exchange.model.errors import Rejected, invalid, not_found
from exchange.model.events import AuctionStarted
from exchange.model.orders import Order, OrderTerms
from exchange.model.prices import BidAsk, PriceRange, to_dollars
from exchange.model.sides import OPPOSITE, Side, best_of, betters, oriented
from exchange.model.times import MILLISECOND
from exchange.rules import auction_prices

SMALLEST: dict[AuctionKind, int] = {"pip": 1, "copip": 1, "facilitation": 50, "solicitation": 500}


def start_auction(market: Market, command: StartAuction) -> Auction | Repeated:
    if repeated := checks.repeat_of(market, command, command.fingerprint):
        return repeated
    firm, primary = checks.entering_firm(market, command.participant), command.primary
    held = market.held_for(firm.id, command.directed_order_id) if command.directed_order_id else None
    terms = held.terms if held else command.agency
    assert terms
    _check_pair(command, terms)
    book, orientation = checks.book_for(market, terms)
    checks.check_open(book)
    primary_terms = _primary_terms(terms, primary)
    checks.check_terms_for(market, firm, primary_terms)
    if not held:
        checks.check_terms_for(market, firm, terms)
    if book.auction:
        raise Rejected(
            "auction_in_progress", f"Auction {book.auction.id} is running in {book.instrument}. Wait for it."
        )
    side, limit = oriented(terms.side, terms.price, orientation)
    _check_start_price(market, book, side, limit, primary.price * orientation)

    if held:
        lifecycle.bring_back(market, held)
        held.kind = "agency"
    agency = held or lifecycle.accept(market, firm, "agency", terms, book, orientation, command.fingerprint)
    contra = lifecycle.accept(market, firm, "primary", primary_terms, book, orientation, command.fingerprint)
    return _begin(market, book, command, agency, contra)


def respond(market: Market, command: RespondToAuction) -> Order | Repeated:
    if repeated := checks.repeat_of(market, command, command.fingerprint):
        if command.side not in (None, repeated.order.terms.side):  # the fingerprint leaves the side out
            raise checks.name_in_use(repeated.order)
        return repeated
    firm, auction = checks.entering_firm(market, command.participant), _running(market, command.auction_id)
    book, side = market.book_of(auction.agency), auction.contra_side
    if command.side not in (None, side):
        raise invalid("side", f"The agency order is a {auction.agency.side}, so a response must {side}.")
    terms = OrderTerms(
        side,
        command.quantity,
        command.account_type,
        price=command.price,
        symbol=book.instrument if isinstance(book, SeriesBook) else None,
        legs=book.legs if isinstance(book, StrategyBook) else None,
        time_in_force="session" if command.session_id else "day",
        session_id=command.session_id,
        client_order_id=command.client_order_id,
        account=command.account,
        clearing_firm=command.clearing_firm,
    )
    checks.check_terms_for(market, firm, terms)
    protections.check_size(book, command.quantity)
    _check_response_price(book, auction, command.price)

    order = lifecycle.accept(market, firm, "improvement", terms, book, fingerprint=command.fingerprint)
    order.status, order.auction_id = "in_auction", auction.id
    auction.add_response(order)
    return order


def amend_response(market: Market, order: Order, quantity: int, price: int | None) -> None:
    """8.3: an Improvement Order can be enlarged or improved, with a new time, but never reduced or worsened."""
    assert order.auction_id and order.price is not None and price is not None
    auction = market.auctions[order.auction_id]
    if quantity < order.quantity:
        raise Rejected("bad_amendment", "An Improvement Order can be cancelled, but not reduced.", "quantity")
    if betters(order.side, order.price, price):
        raise Rejected("bad_amendment", "An Improvement Order's price can only be improved.", "price")
    if price != order.price:
        _check_response_price(market.book_of(order), auction, price)
    if (quantity, price) != (order.quantity, order.price):
        auction.unfile_by_price(order)
        lifecycle.renew(market, order, quantity, price)
        auction.file_by_price(order)


def _running(market: Market, auction_id: int) -> Auction:
    if auction := market.auctions.get(auction_id):
        return auction
    if auction_id > market.last.auction:
        raise not_found(f"auction {auction_id}")
    raise Rejected("auction_not_running", f"Auction {auction_id} has ended.")


def _check_pair(command: StartAuction, agency: OrderTerms) -> None:
    kind, primary = command.kind, command.primary
    if agency.account_type == "market_maker":
        raise invalid("order.account_type", "An agency order cannot be for a Market Maker's account.")
    if command.agency and (agency.directed_to or agency.type == "market_on_open"):
        raise invalid("order", "An agency order is a limit or market order, and is not directed.")
    if agency.quantity < SMALLEST[kind]:
        raise invalid("order.quantity", f"A {kind} is for at least {SMALLEST[kind]} contracts.")
    if kind == "copip" and not agency.legs:
        raise invalid("order.legs", "A COPIP auctions a Complex Order.")
    if kind in ("facilitation", "solicitation") and (agency.legs or primary.auto_match or not command.agency):
        raise invalid("kind", f"A {kind} is single-priced, in one series, and for an order of your own.")
    if primary.surrender_quantity > agency.quantity:
        raise invalid("primary.surrender_quantity", "Must be at most the auction's size.")
    if primary.client_order_id and command.agency and primary.client_order_id == agency.client_order_id:
        raise invalid("primary.client_order_id", "Must differ from the agency order's.")
    if primary.auto_match_limit is not None and (
        not primary.auto_match or betters(OPPOSITE[agency.side], primary.price, primary.auto_match_limit)
    ):
        raise invalid("primary.auto_match_limit", "Goes with auto_match, and is the start price or a better one.")


def _check_start_price(market: Market, book: Book, side: Side, limit: int | None, price: int) -> None:
    def refuse(requirement: str) -> Rejected:
        terms = f", in the terms of {book.instrument}" if isinstance(book, StrategyBook) else ""
        return Rejected("bad_start_price", f"The start price must be {requirement}{terms}.", "primary.price")

    touch = unrelated.touch(book, side)
    if isinstance(book, StrategyBook):
        if fault := _net_price_fault(book, price, checks.require_cnbbo(market, book), ()):
            raise refuse(fault)
        touch = touch._replace(national_same=None)  # 8.8: the range stands in for the NBO
    elif price < 1:
        raise refuse("at least 0.01")
    if failed := auction_prices.start_price_fault(side, limit, price, touch):
        raise refuse(f"{failed[0]}, {to_dollars(failed[1])}")


def _check_response_price(book: Book, auction: Auction, price: int) -> None:
    agency_side, fault = auction.agency.side, None
    if isinstance(book, StrategyBook) and auction.extended_cnbbo:
        fault = _net_price_fault(book, price, auction.extended_cnbbo, auction.leg_bounds)
    elif price < 1:
        fault = "at least 0.01"
    ceiling = _response_ceiling(book, agency_side)
    if not auction_prices.may_respond_at(auction, price, ceiling):
        fault = f"the start price, {to_dollars(auction.start_price)}, or better"
        fault += "" if ceiling is None else f", as far as {to_dollars(ceiling)}"
    if fault:
        raise Rejected("bad_price", f"The price must be {fault}.", "price")


def _response_ceiling(book: Book, agency_side: Side) -> int | None:
    """8.3: the NBO. 8.8: the lower of the best resting complex offer and the bounded offer."""
    if isinstance(book, StrategyBook):
        return best_of(agency_side, (book.resting[agency_side].best, strategy_prices.bounded_net(book, agency_side)))
    assert isinstance(book, SeriesBook)
    return book.national_best(agency_side)


def _net_price_fault(book: StrategyBook, net: int, extended: PriceRange, bounds: tuple[BidAsk, ...]) -> str | None:
    if not extended.holds(net):
        return f"inside the Extended cNBBO, {to_dollars(extended.low)} to {to_dollars(extended.high)}"
    if not strategy_prices.valid_leg_prices(book, net, bounds):
        return "one that whole-cent leg prices within our own book can add up to"
    return None


def _primary_terms(agency: OrderTerms, primary: PrimaryTerms) -> OrderTerms:
    return OrderTerms(
        OPPOSITE[agency.side],
        agency.quantity,
        primary.account_type,
        agency.symbol,
        primary.price,
        legs=agency.legs and tuple(leg._replace(position_effect=None) for leg in agency.legs),
        client_order_id=primary.client_order_id,
        account=primary.account,
        clearing_firm=primary.clearing_firm,
    )


def _begin(market: Market, book: Book, command: StartAuction, agency: Order, primary: Order) -> Auction:
    market.last.auction += 1
    auction = Auction(
        id=market.last.auction,
        kind=command.kind,
        agency=agency,
        primary=primary,
        start_price=command.primary.price * agency.orientation,
        auto_match=command.primary.auto_match,
        auto_match_limit=agency.as_written(command.primary.auto_match_limit),
        surrender_quantity=command.primary.surrender_quantity,
        started_at=market.now,
        ends_at=market.now + book.option_class.auction_ms * MILLISECOND,
        nbbo=book.nbbo() if isinstance(book, SeriesBook) else BidAsk(None, None),
    )
    if isinstance(book, StrategyBook):
        market.keep(book)
        auction.kind, auction.nbbo = "copip", BidAsk(*strategy_prices.cnbbo(book) or auction.nbbo)
        auction.extended_cnbbo = strategy_prices.extended_cnbbo(market, book)
        auction.leg_bounds = strategy_prices.leg_bounds(book)
    for order, other in ((agency, primary), (primary, agency)):
        order.status, order.auction_id, order.paired_order_id = "in_auction", auction.id, other.id
    book.auction = market.auctions[auction.id] = auction
    market.set_timer("end_auction", auction, auction.ends_at)
    market.events.append(AuctionStarted(auction))
    return auction
