"""When the wall clock jumps forward, auctions, exposures, held orders and sessions keep the time they had left."""

from exchange.engine.core.market import Market
from exchange.model.auctions import Auction
from exchange.model.commands import ClockStepped
from exchange.model.events import TimerMoved
from exchange.model.orders import Order
from exchange.model.participants import Session


def put_off_timers(market: Market, command: ClockStepped) -> None:
    for timer in list(market.timers):
        subject: Order | Auction | Session
        match timer.kind:
            case "end_exposure" | "release_directed":
                subject = market.orders[timer.subject_id]
            case "expire_session":
                subject = market.sessions[timer.subject_id]
            case "end_auction":
                subject = market.auctions[timer.subject_id]
                subject.ends_at += command.step
            case _:
                continue  # it is due at a time of day, not after a duration
        market.set_timer(timer.kind, subject, timer.due_at + command.step)
        market.events.append(TimerMoved(subject))
