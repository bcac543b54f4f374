"""Each view against figures worked out here."""

from tests.support.client import A, B, legs, order_body

HOUR = 3_600_000
AT_START = "2026-11-02T15:00:00.000000Z"
SPREAD = f"B1.{A}_S1.{B}"


def respond(firm, auction, price, quantity):
    body = {"price": price, "quantity": quantity, "account_type": "market_maker"}
    return firm.post(f"/auctions/{auction['id']}/responses", body)


def test_a_trade_is_one_row_of_trades_and_two_of_fills(moc, firms):
    broker, maker, _ = firms
    moc.away(A, "2.00", "2.20")
    offer = maker.quote(A, ("1.95", 10), ("2.15", 10))["ask"]
    order = broker.order("buy", 3, "2.15", account="ACC-1", client_order_id="c-1", clearing_firm="CLR")

    shared = {
        "time": AT_START, "trading_day": "2026-11-02", "class": "XYZ", "symbol": A, "expiry": "2027-01-15",
        "option_type": "call", "strike": "10.000", "price": "2.15", "quantity": 3, "premium": "645.00", "step": "time",
        "nbbo_bid": "2.00", "nbbo_ask": "2.15", "auction_id": None, "package_id": None, "status": "good",
    }  # fmt: skip
    assert moc.all("/reports/trades") == [
        shared | {
            "id": 1, "buy_participant": "BD", "buy_account_type": "customer", "buy_order_id": order["id"],
            "sell_participant": "MM1", "sell_account_type": "market_maker", "sell_order_id": offer["id"],
        }
    ]  # fmt: skip
    assert moc.all("/reports/fills") == [
        shared | {
            "id": 1, "participant": "BD", "account": "ACC-1", "account_type": "customer", "side": "buy",
            "liquidity": "taker", "order_id": order["id"], "client_order_id": "c-1", "clearing_firm": "CLR",
            "trade_id": 1, "venue": None,
        },
        shared | {
            "id": 2, "participant": "MM1", "account": None, "account_type": "market_maker", "side": "sell",
            "liquidity": "maker", "order_id": offer["id"], "client_order_id": None, "clearing_firm": None,
            "trade_id": 1, "venue": None,
        },
    ]  # fmt: skip


def test_a_fill_away_is_a_fill_and_a_position_but_not_volume(moc, firms, report):
    moc.away(A, "2.00", "2.20")
    order = firms[0].order("buy", 4, "2.20", route=True, expose=False)
    moc.post(f"/orders/{order['id']}/route-reports", {"filled_quantity": 4, "price": "2.19", "venue": "ELSEWHERE"})

    assert report("fills", "class premium step venue trade_id nbbo_bid") == [
        ("XYZ", "876.00", "routed", "ELSEWHERE", None, None)
    ]
    assert report("positions", "participant quantity") == [("BD", 4)]
    assert report("daily_volume", "quantity") == []


def test_a_complex_trade_has_its_net_price_in_the_strategys_terms(moc, firms, report):
    broker, maker, _ = firms
    moc.away(A, "1.00", "1.10")
    moc.away(B, "1.30", "1.40")
    # Written in reverse: to buy this at 0.35 is to sell the strategy at -0.35.
    resting = maker.order("buy", 7, "0.35", legs((-1, A), (1, B)), "market_maker")
    assert report("book", "strategy symbol side price quantity") == [(SPREAD, None, "sell", "-0.35", 7)]
    assert report("orders", "strategy reversed side price") == [(SPREAD, True, "buy", "0.35")]

    incoming = broker.order("buy", 5, "-0.35", legs((1, A), (-1, B)))

    extended = moc.get(f"/books/{SPREAD}")["extended_cnbbo"]
    assert report("complex_trades", "strategy net_price quantity premium") == [(SPREAD, "-0.35", 5, "-175.00")]
    assert report("complex_trades", "buy_participant buy_order_id sell_participant sell_order_id") == [
        ("BD", incoming["id"], "MM1", resting["id"])
    ]
    assert report("complex_trades", "extended_cnbbo_bid extended_cnbbo_ask") == [(extended["bid"], extended["ask"])]
    assert report("fills", "symbol side package_id", participant="BD") == [(A, "buy", 1), (B, "sell", 1)]


def test_orders_show_what_was_entered_and_where_it_stands(moc, firms, report):
    broker, maker, _ = firms
    order = broker.order("buy", 10, "2.00")
    broker.patch(f"/orders/{order['id']}", {"quantity": 12, "price": "2.05"})
    maker.order("sell", 5, "2.05", account_type="market_maker")
    columns = "entered_price entered_quantity price quantity filled_quantity remaining_quantity status cancel_reason"
    assert report("orders", columns, participant="BD") == [("2.00", 10, "2.05", 12, 5, 7, "open", None)]

    moc.wait(1_500)
    broker.delete(f"/orders/{order['id']}")
    assert report("orders", columns, participant="BD") == [("2.00", 10, "2.05", 12, 5, 0, "cancelled", "requested")]
    assert report("orders", "time updated_at", participant="BD") == [(AT_START, "2026-11-02T15:00:01.500000Z")]


def test_the_book_holds_what_rests_or_is_exposed(moc, firms, report):
    broker, maker, other = firms
    moc.away(A, "1.90", "2.10")
    maker.quote(A, ("2.00", 10), ("2.30", 20))
    other.order("sell", 4, "2.00", account_type="market_maker")
    broker.order("buy", 1, "1.50", directed_to="MM2")
    broker.order("buy", 6, "2.20")
    resting = [("MM1", "quote", "buy", "2.00", 6, "open"), ("MM1", "quote", "sell", "2.30", 20, "open")]
    columns = "participant kind side price quantity status"
    assert report("book", columns) == [*resting, ("BD", "order", "buy", "2.10", 6, "exposed")]

    moc.away(A, "1.90", "2.25")
    moc.wait(100)
    assert report("book", columns) == [*resting, ("BD", "order", "buy", "2.20", 6, "open")]


def test_positions_and_volume_add_up_by_account_and_by_new_york_day(moc, firms, report):
    broker, maker, _ = firms

    def trade(side, quantity, price, account):
        maker.order("sell" if side == "buy" else "buy", quantity, price, account_type="market_maker")
        broker.order(side, quantity, price, account=account)

    trade("buy", 10, "2.10", "ONE")
    trade("sell", 4, "2.50", "ONE")
    trade("sell", 1, "1.90", "TWO")
    moc.wait(14 * HOUR - 1)  # 23:59:59.999 in New York, and long past midnight in UTC
    trade("sell", 2, "2.20", "TWO")
    moc.wait(1)
    trade("buy", 1, "3.00", "ONE")

    assert report("positions", "participant account bought sold quantity net_premium") == [
        ("BD", "ONE", 11, 4, 7, f"{2100 - 1000 + 300}.00"),
        ("BD", "TWO", 0, 3, -3, f"{-190 - 440}.00"),
        ("MM1", None, 7, 11, -4, f"{-1400 + 630}.00"),
    ]
    assert report(
        "daily_volume", "trading_day trades quantity premium first_price high_price low_price last_price"
    ) == [
        ("2026-11-02", 4, 17, f"{2100 + 1000 + 190 + 440}.00", "2.10", "2.50", "1.90", "2.20"),
        ("2026-11-03", 1, 1, "300.00", "3.00", "3.00", "3.00", "3.00"),
    ]


def test_an_auctions_improvement_is_over_the_national_best_at_its_start(moc, firms, report, start_auction):
    broker, maker, other = firms
    moc.away(A, "2.00", "2.10")
    auction = start_auction(broker, "sell", 100, "2.00")
    respond(maker, auction, "2.03", 20)
    other.order("buy", 10, "2.10", account_type="market_maker")  # unrelated: trades at once, at the NBO
    moc.wait(100)

    # 10 at 2.10, 20 at 2.03, and the primary's 70 at 2.00.
    assert report("auctions", "kind participant symbol side quantity start_price nbbo_bid nbbo_ask end_reason") == [
        ("pip", "BD", A, "sell", 100, "2.00", "2.00", "2.10", "timer")
    ]
    assert report(
        "auctions", "responses filled_quantity primary_quantity average_price quantity_improved price_improvement"
    ) == [(1, 100, 70, "2.0160", 30, f"{10 * 10 + 20 * 3}.00")]


def test_a_copips_improvement_is_in_net_prices_and_a_one_sided_market_gives_none(moc, firms, report, start_auction):
    broker, maker, _ = firms
    moc.away(A, "1.00", "1.10")
    moc.away(B, "1.30", "1.40")
    respond(maker, start_auction(broker, "buy", 10, "-0.22", legs((1, A), (-1, B))), "-0.25", 4)
    moc.wait(100)
    moc.away(A, "1.00", None)
    start_auction(broker, "buy", 5, "1.05")
    moc.wait(100)

    # The cNBO is 1.10 - 1.30. Four units beat it by five cents, and six by two.
    assert report("auctions", "kind strategy nbbo_ask filled_quantity average_price price_improvement") == [
        ("copip", SPREAD, "-0.20", 10, "-0.2320", f"{4 * 5 + 6 * 2}.00"),
        ("pip", None, None, 5, "1.0500", None),
    ]


def test_no_view_changes_with_a_response_until_its_auction_ends(moc, firms, report, start_auction):
    broker, maker, other = firms
    moc.away(A, "2.00", "2.10")
    auction = start_auction(broker, "sell", 100, "2.00")

    def everything():
        return {each["name"]: moc.all(f"/reports/{each['name']}") for each in moc.get("/reports")["items"]}

    before = everything()
    respond(maker, auction, "2.03", 20)
    other.delete(f"/orders/{respond(other, auction, '2.04', 5)['id']}")
    assert everything() == before

    maker.post("/participants/MM1/kill-switch", {"scope": "all"})
    assert report("kill_switch_log", "cancelled") == [(None,)]

    moc.wait(100)
    assert report("kill_switch_log", "cancelled") == [(1,)]
    assert report("orders", "kind price")[2:] == [("improvement", "2.03"), ("improvement", "2.04")]


def test_a_preferenced_allocation_shows_its_arithmetic(moc, firms, report):
    broker, preferred, other = firms
    other.quote(A, None, ("2.00", 50))
    quote = preferred.quote(A, None, ("2.00", 50))["ask"]
    moc.firm("RETAIL").order("sell", 5, "2.00")
    broker.order("buy", 25, "2.00", preferred_market_maker="MM1")
    broker.order("buy", 10, "2.00", preferred_market_maker="MM1")
    other.quote(A, None, None)
    other.quote(A, None, ("2.00", 50))  # now behind the Preferred quote, which does better by time
    broker.order("buy", 10, "2.00", preferred_market_maker="MM1")

    assert report("preferenced_allocations", "participant preferred_market_maker price at_nbbo quote_order_id") == (
        [("BD", "MM1", "2.00", True, quote["id"])] * 3
    )
    assert report(
        "preferenced_allocations",
        "quantity customer_quantity percent entitlement by_time preference_applied",
        participant="MM1",
    ) == [(25, 5, 50, 10, 0, True), (10, 0, 50, 5, 0, True), (10, 0, 50, 5, 10, False)]


def test_a_prevented_self_trade_names_both_orders(moc, report):
    firm = moc.firm("OWN", stp_mode="cancel_both")
    resting, incoming = firm.order("sell", 7, "2.00"), firm.order("buy", 3, "2.00")

    assert moc.all("/reports/self_trade_preventions") == [
        {
            "id": 1, "time": AT_START, "trading_day": "2026-11-02", "participant": "OWN", "class": "XYZ", "symbol": A,
            "strategy": None, "stp_mode": "cancel_both", "skipped_over": False, "incoming_order_id": incoming["id"],
            "incoming_cancelled": 3, "resting_order_id": resting["id"], "resting_cancelled": 7,
        }
    ]  # fmt: skip


def test_the_kill_switch_log_says_who_asked_and_what_went(moc, firms, report):
    _, maker, _ = firms
    moc.away(B, "1.00", "1.10")
    maker.quote(A, ("2.00", 1), ("2.10", 1))
    maker.order("buy", 1, "1.00", account_type="market_maker")
    routed = maker.order("buy", 1, "1.10", B, "market_maker", route=True, expose=False)
    maker.post("/participants/MM1/kill-switch", {"scope": "quotes", "class": "XYZ"})
    moc.post("/participants/MM1/kill-switch", {"scope": "all", "lock_out": True, "reason": "Runaway"})

    assert report("kill_switch_log", "participant by_role scope class lock_out reason cancelled pending") == [
        ("MM1", "participant", "quotes", "XYZ", False, None, 2, []),
        ("MM1", "moc", "all", None, True, "Runaway", 1, [routed["id"]]),
    ]


def test_a_parameter_change_says_who_changed_what_from_what_when_and_why(moc, firms, report):
    second = moc.with_role("moc")
    key_id = moc.all("/keys")[-1]["id"]
    moc.wait(24 * HOUR)
    moc.patch("/participants/BD", {"stp_mode": "cancel_oldest", "reason": "Asked by letter"})
    circular = second.put("/classes/XYZ/extended-cnbbo", {"percent": "10", "amount": "0.10", "reason": "Wide"})
    moc.wait(14 * 24 * HOUR)

    later = {"from": "2026-11-03"}
    assert report("parameter_changes", "trading_day class participant parameter old_value new_value", **later) == [
        ("2026-11-03", None, "BD", "stp_mode", "none", "cancel_oldest"),
        ("2026-11-17", "XYZ", None, "extended_cnbbo", "5.00% or 0.05", "10.00% or 0.10"),
    ]
    assert report("parameter_changes", "reason by_role by_key_id circular_id announced_at", **later) == [
        ("Asked by letter", "moc", 1, None, None),
        ("Wide", "moc", key_id, circular["id"], "2026-11-03T15:00:00.000000Z"),
    ]


def test_a_professional_candidate_averages_more_than_390_orders_a_trading_day(moc, firms, report):
    broker, maker, _ = firms

    def send(count, account, account_type="customer"):
        order = order_body("buy", 1, "1.00", A, account_type, account=account, time_in_force="ioc")
        broker.post("/batch", {"commands": [{"op": "new", **order}] * count})

    send(781, "OVER")
    send(780, "AT")
    send(781, "MARKED", "professional")
    columns = "period_start period_end participant account orders trading_days orders_per_day"
    november = ("2026-11-01", "2026-11-30", "BD")
    assert report("professional_candidates", columns) == [
        (*november, "AT", 780, 1, "780.00"),
        (*november, "OVER", 781, 1, "781.00"),
    ]

    moc.wait(28 * 24 * HOUR + 13 * HOUR)  # 23:00 on the 30th in New York: a second trading day, on another's quote
    maker.quote(B, ("1.00", 1), None)
    moc.wait(HOUR)
    send(390, "OVER")
    assert report("professional_candidates", columns) == [(*november, "OVER", 781, 2, "390.50")]
