"""Each firm listens on a FIX drop copy session, and keeps its books from the reports alone."""

from collections import Counter, defaultdict
from datetime import date

from exchange.feeds.messages import order_in_full
from exchange.fix.steps import LogOn
from exchange.model import events
from exchange.model.fix import SOH, Batch, text_of
from exchange.sequencer.inbox import Job
from tests.support.fix import frame, validated
from tests.support.report_ledger import ReportLedger


class DropCopies:
    def __init__(self):
        self._ledgers, self._numbers = defaultdict(ReportLedger), Counter()
        self._sessions, self._touched = {}, {}

    @property
    def seen(self):
        return sum((ledger.seen for ledger in self._ledgers.values()), Counter())

    def log_on(self, builder, firm, now):
        logon = LogOn(firm, firm, "drop_copy", len(self._sessions) + 1, "", 30, 1, False, date.min, text_of("0"))
        builder.run(job := Job([logon], by_fix=True), now)
        self._sessions[firm], _ = job.replies[0]

    def note(self, caused):
        """The orders of which something should be said."""
        for event in caused if self._sessions else ():
            self._touched |= {order.id: order for order in _orders_in(event)}

    def read(self, outgoing):
        """Of a group that has just been sealed."""
        for batch in outgoing:
            assert isinstance(batch, Batch) and batch.first_number == self._numbers[batch.session] + 1
            self._numbers[batch.session] += len(batch.texts)
            for text in batch.texts:
                kind, *body = (field.split("=", 1) for field in text.split(SOH)[:-1])
                report = validated(frame([kind, (49, "DROP"), (56, "F"), (34, 1), (52, batch.sent_at), *body]).decode())
                if report[35] == "8":
                    self._ledgers[batch.session].add(report)
        for order in self._touched.values():
            self._ledgers[self._sessions[order.participant]].check_order(order_in_full(order))
        self._touched.clear()


def _orders_in(event):
    match event:
        case events.OrderEvent(order=order):
            return [order]
        case events.Traded(trade=trade):
            return [trade.buy_order, trade.sell_order]
        case events.RouteReported(fill=fill) if fill:
            return [fill.order]
        case events.TradeCorrected(past=past):
            return [fill.order for fill in past.fills]
    return []
