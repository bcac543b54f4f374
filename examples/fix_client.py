"""A QuickFIX client: buys a call at the offer, then rests a bid, amends it and cancels it. It needs quickfix-py."""

import argparse
import queue
import sys
import tempfile
import uuid
from pathlib import Path
from urllib.parse import urlsplit

import quickfix
from common import nearest_calls, options, run

from exchange.client import Client

PATIENCE_S = 5
SETTINGS = """
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.4
SenderCompID={firm}.EXAMPLE
TargetCompID=EXCH
SocketConnectHost={host}
SocketConnectPort={port}
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
ResetOnLogon=Y
DataDictionary={dictionary}
"""
EVENTS = {"0": "accepted", "5": "amended", "4": "cancelled", "F": "filled", "D": "updated"}

Fields = dict[int, str]


class Trader(quickfix.Application):  # type: ignore[misc]
    """QuickFIX calls the methods with its own kind of name, on its own thread."""

    def __init__(self, key: str) -> None:
        super().__init__()
        self._key = key
        self._inbox: queue.Queue[Fields] = queue.Queue()

    def onCreate(self, session: quickfix.SessionID) -> None:
        self._session = session

    def toAdmin(self, message: quickfix.Message, session: quickfix.SessionID) -> None:
        if message.getHeader().getField(35) == "A":
            message.setField(554, self._key)

    def onLogon(self, session: quickfix.SessionID) -> None:
        self._inbox.put({})

    def fromApp(self, message: quickfix.Message, session: quickfix.SessionID) -> None:
        fields = (field.split("=", 1) for field in message.toString().split("\x01")[:-1])
        self._inbox.put({int(tag): value for tag, value in fields})

    def _nothing_to_do(self, *_: object) -> None:
        pass

    onLogout = fromAdmin = toApp = _nothing_to_do

    def receive(self, complaint: str = "The exchange did not answer.") -> Fields:
        try:
            return self._inbox.get(timeout=PATIENCE_S)
        except queue.Empty:
            sys.exit(complaint)

    def request(self, kind: str, fields: Fields, until: str) -> str:
        """Sends it under a new name, which it gives. Prints its reports until the order's status is in `until`."""
        message, name = quickfix.Message(), uuid.uuid4().hex
        message.getHeader().setField(35, kind)
        message.setField(quickfix.TransactTime())
        for tag, value in (fields | {11: name}).items():
            message.setField(tag, value)
        quickfix.Session.sendToTarget(message, self._session)
        while True:
            report = self.receive()
            if report[35] != "8" or report[150] == "8":
                sys.exit(f"The exchange refused: {report[58]}")
            quantity, price = report.get(32, report[38]), report.get(31, report[44])
            print(f"  order {report[37]} {EVENTS.get(report[150], report[150])}: {quantity} at {price}", flush=True)
            if report[11] == name and report[39] in until:
                return name


def trade(trader: Trader, symbol: str, bid: str, ask: str) -> None:
    order = {55: symbol, 54: "1", 40: "2", 528: "A"}  # a customer's limit order to buy
    print(f"Buy 1 {symbol} at {ask}, immediate or cancel")
    trader.request("D", order | {38: "1", 44: ask, 59: "3", 20001: "N"}, until="24")
    print(f"Bid {bid} for 5, make it 3, and cancel")
    name = trader.request("D", order | {38: "5", 44: bid, 18: "Q"}, until="0")  # a Session Order
    name = trader.request("G", order | {41: name, 38: "3", 44: bid}, until="012")
    trader.request("F", {41: name, 55: symbol, 54: "1"}, until="4")


def main(client: Client, given: argparse.Namespace) -> None:
    calls = nearest_calls(client, given.option_class)  # market data is on HTTP
    call = calls[len(calls) // 2]
    dictionary = Path(sys.prefix, "share", "quickfix", "FIX44.xml")
    with tempfile.TemporaryDirectory() as folder:
        path, host = Path(folder, "fix.cfg"), urlsplit(given.url).hostname
        path.write_text(SETTINGS.format(firm=given.firm, host=host, port=given.fix_port, dictionary=dictionary))
        settings = quickfix.SessionSettings(str(path))
    # A real client keeps its numbers in a FileStore, without ResetOnLogon, so that it can ask for what it missed.
    trader, store = Trader(given.key), quickfix.MemoryStoreFactory()
    initiator = quickfix.SocketInitiator(trader, store, settings)
    initiator.start()
    try:
        trader.receive(f"No Logon came from port {given.fix_port}. Check --fix-port, --firm and the server's log.")
        trade(trader, call.symbol, str(call.nbbo.bid), str(call.nbbo.ask))
    finally:
        initiator.stop()


if __name__ == "__main__":
    parser = options(__doc__)
    parser.add_argument("--firm", default="GUEST", type=str.upper, help="the firm whose key it is (default: GUEST)")
    parser.add_argument("--fix-port", default=9878, type=int, help="on the host of --url (default: 9878)")
    run(main, parser)
