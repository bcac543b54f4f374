"""A program: a firm on the real QuickFIX engine, with two sessions that trade and a drop copy. It never retries.

It prints what it sends and receives, and finishes once its standard input is closed.
"""

import itertools
import random
import sys
import threading
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

import quickfix

UNANSWERED = 8  # orders, at most
SENDERS = "QUICK.1", "QUICK.2"


class Firm(quickfix.Application):
    def __init__(self, key):
        super().__init__()
        self.key, self.logons, self.answers = key, threading.Semaphore(0), threading.Semaphore(0)
        self.room = threading.Semaphore(UNANSWERED)

    def onLogon(self, session):
        self.logons.release()

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) == "A":
            message.setField(554, self.key)
        elif message.getHeader().getField(35) == "3":
            show(message)

    def fromAdmin(self, message, session):
        if message.getHeader().getField(35) == "3":
            show(message)

    def fromApp(self, message, session):
        text = show(message)
        if "\x01150=0\x01" in text and "\x0149=EXCH\x01" in text:
            self.room.release()
        elif "\x01150=I\x01" in text:
            self.answers.release()

    def nothing(self, *_):
        pass

    onCreate = onLogout = toApp = nothing


def show(message):
    sys.stdout.write((text := message.toString()) + "\n")
    sys.stdout.flush()
    return text


def send(kind, sender, target, fields):
    message = quickfix.Message()
    message.getHeader().setField(35, kind)
    for tag, value in fields.items():
        message.setField(tag, str(value))
    quickfix.Session.sendToTarget(message, quickfix.SessionID("FIX.4.4", sender, target))


def settings_in(folder, ports):
    turn_of_the_day = f"{datetime.now(UTC) + timedelta(hours=12):%H:%M:%S}"
    lines = ["[DEFAULT]", "ConnectionType=initiator", "BeginString=FIX.4.4", "HeartBtInt=2", "ReconnectInterval=1"]
    lines += f"StartTime={turn_of_the_day}", f"EndTime={turn_of_the_day}", f"FileStorePath={folder}", "SocketNodelay=Y"
    lines.append(f"DataDictionary={sys.prefix}/share/quickfix/FIX44.xml")
    for number, port in enumerate(ports):
        lines += f"SocketConnectHost{number or ''}=127.0.0.1", f"SocketConnectPort{number or ''}={port}"
    for sender, target in (*((each, "EXCH") for each in SENDERS), ("QUICK", "DROP")):
        lines += "[SESSION]", f"SenderCompID={sender}", f"TargetCompID={target}"
    (path := Path(folder, "fix.cfg")).write_text("\n".join([*lines, ""]))
    return quickfix.SessionSettings(str(path))


def main(folder, key, symbol, *ports):
    firm, settings, chance = Firm(key), settings_in(folder, ports), random.Random(1)
    store = quickfix.FileStoreFactory(settings)
    initiator = quickfix.SocketInitiator(firm, store, settings)
    initiator.start()
    (trading := threading.Thread(target=sys.stdin.read)).start()
    for _ in range(3):
        firm.logons.acquire()

    for number in itertools.takewhile(lambda _: trading.is_alive(), itertools.count()):
        firm.room.acquire()
        terms = {54: chance.choice("12"), 38: chance.randint(1, 9), 44: f"1.0{chance.randint(0, 3)}"}
        order = {11: number, 55: symbol, 40: 2, 528: "A", 60: f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"}
        send("D", SENDERS[number % 2], "EXCH", order | terms)
        time.sleep(0.003)

    for _ in range(UNANSWERED):
        firm.room.acquire()
    for sender, target in (*((each, "EXCH") for each in SENDERS), ("QUICK", "DROP")):
        send("H", sender, target, {11: number, 54: 1})  # its answer comes after all else
        firm.answers.acquire()
    initiator.stop(True)


if __name__ == "__main__":
    main(*sys.argv[1:])
