"""A firm's own books, kept from nothing but its FIX execution reports, each of which must follow from the last."""

from collections import Counter
from dataclasses import dataclass, field
from decimal import Decimal

ENDED = ("2", "4", "C")


@dataclass
class Entry:
    is_quote: bool  # whose reports leave out its arrival, its resizing and its withdrawal
    last: dict
    filled: int = 0
    cancel_pending: bool = False
    standing: dict = field(default_factory=dict)  # the quantity and price of each fill or package, by its latest tag 17
    legs_owe: Decimal | None = None  # what the legs of the latest package have yet to add up to
    package: str | None = None  # its tag 17


class ReportLedger:
    def __init__(self):
        self.entries, self.seen = {}, Counter()
        self._packages = {}  # for each tag 17 of a leg's fill, that of its package
        self._ids = set()

    def add(self, report):
        try:
            self._add(report)
        except AssertionError as error:
            error.add_note(f"in {report}")
            raise

    def _add(self, report):
        kind, order_id = report[150], int(report[37])
        assert report[17] not in self._ids, "an ExecID came twice"
        self._ids.add(report[17])
        self.seen["report", kind, report.get(442)] += 1
        if order_id not in self.entries:
            assert kind == "0" or (report.get(529) == "5" and 11 not in report), "it was never accepted"
            entry = self.entries[order_id] = Entry(kind != "0", report)
        else:
            entry = self.entries[order_id]
            self._check_sequence(entry, report)

        if kind == "F":
            self._fill(entry, report)
        elif kind == "G":
            assert entry.standing.pop(report[19])[0] == int(report[32])
            entry.standing[report[17]] = int(report[32]), Decimal(report[31])
        elif kind == "H" and report.get(442) == "2":
            assert self._packages.pop(report[19]) not in entry.standing, "its package still stands"
        elif kind == "H":
            assert entry.standing.pop(report[19]) == (int(report[32]), Decimal(report[31]))
        entry.cancel_pending |= kind == "6"
        self._check_totals(entry, report)
        entry.last = report

    @staticmethod
    def _check_sequence(entry, report):
        kind, last, is_a_leg = report[150], entry.last, report.get(442) == "2"
        assert kind != "0", "it was accepted twice"
        assert last[39] not in ENDED or kind in "GH" or is_a_leg, "it had ended"
        assert is_a_leg or not entry.legs_owe, "the legs do not add up to the package's net"
        if kind != "5" and not entry.is_quote:
            assert (report[38], report.get(44)) == (last[38], last.get(44)), "it changed without an amendment"
        if kind == "D":
            assert report[58] in ("open", "exposed", "directed", "routed", "in_auction")
            assert (839 in report) == (report[58] == "exposed")

    def _fill(self, entry, report):
        quantity, price = int(report[32]), Decimal(report[31])
        sign = 1 if report[54] == "1" else -1
        if report.get(442) == "2":
            entry.legs_owe -= sign * quantity * price
            self._packages[report[17]] = entry.package
            return
        entry.filled += quantity
        entry.standing[report[17]] = quantity, price
        if report.get(442) == "3":
            entry.legs_owe, entry.package = sign * quantity * price, report[17]

    @staticmethod
    def _check_totals(entry, report):
        kind, left = report[150], int(report[38]) - entry.filled
        status = "2" if not left else "6" if entry.cancel_pending else "1" if entry.filled else "0"
        if kind in "4C":
            status, left = "C" if report[58] in ("day_ended", "expired") else "4", 0
            assert kind == status
        elif entry.last[39] in "4C" or (entry.is_quote and kind in "GH" and report[39] == "4"):
            status, left = entry.last[39] if entry.last[39] in "4C" else "4", 0
        assert (report[39], int(report[14]), int(report[151])) == (status, entry.filled, left)
        size = sum(quantity for quantity, _ in entry.standing.values())
        average = sum(quantity * price for quantity, price in entry.standing.values()) / size if size else 0
        assert abs(Decimal(report[6]) - average) <= Decimal("0.0000005"), f"the average is {average}"

    def check_order(self, order):
        """Against the order as HTTP shows it."""
        entry = self.entries.get(order["id"])
        if entry is None or entry.is_quote:
            assert order["kind"] == "quote", f"nothing was said of {order}"
            assert order["filled_quantity"] == (entry.filled if entry else 0), order
            if order["cancel_reason"] in (None, "requested"):
                return
        last = entry.last
        told = [int(last[tag]) for tag in (38, 14, 151)] + [last.get(44), last[39] in "4C", last[39] == "6"]
        held = [order[name] for name in ("quantity", "filled_quantity", "remaining_quantity", "price")]
        assert told == [*held, order["status"] == "cancelled", order["cancel_pending"]], (last, order)
        assert abs(Decimal(last[6]) - Decimal(order["average_price"] or 0)) <= Decimal("0.000051"), (last, order)
        assert not entry.legs_owe, last
        if last[150] in "4CD":
            assert last[58] == (order["status"] if last[150] == "D" else order["cancel_reason"]), (last, order)
