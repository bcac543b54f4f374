"""A real QuickFIX initiator with every validation on, as a program, since its threads cannot be relied on to stop.

    quickfix_initiator.py PORT FIRM KEY FOLDER DICTIONARY

Each line of its input is a message to send, with `|` for SOH. Each line of its output is `in` or `out` and a message.
"""

import os
import sys
from pathlib import Path

import quickfix as fix

SETTINGS = """
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.4
SenderCompID={firm}
TargetCompID=EXCH
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
SocketNodelay=Y
HeartBtInt=30
StartTime=00:00:00
EndTime=00:00:00
UseDataDictionary=Y
DataDictionary={dictionary}
ValidateUserDefinedFields=Y
ValidateFieldsOutOfOrder=Y
ValidateFieldsHaveValues=Y
AllowUnknownMsgFields=N
"""


def show(way, message):
    os.write(1, f"{way} {message.toString()}\n".encode())


class Application(fix.Application):
    def __init__(self, key):
        super().__init__()
        self._key = key

    def onLogon(self, session):
        os.write(1, b"ready\n")

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) == "A":
            message.setField(554, self._key)
        elif message.getHeader().getField(35) == "3":
            show("out", message)

    def fromAdmin(self, message, session):
        if message.getHeader().getField(35) != "A":
            show("in", message)

    def fromApp(self, message, session):
        show("in", message)

    def onCreate(self, session):
        pass

    def onLogout(self, session):
        pass

    def toApp(self, message, session):
        pass


def main(port, firm, key, folder, dictionary):
    path = Path(folder, "initiator.cfg")
    path.write_text(SETTINGS.format(port=port, firm=firm, dictionary=dictionary))
    application, store, settings = Application(key), fix.MemoryStoreFactory(), fix.SessionSettings(str(path))
    initiator, stock = fix.SocketInitiator(application, store, settings), fix.DataDictionary(dictionary)
    initiator.start()
    for line in sys.stdin:
        message = fix.Message(f"8=FIX.4.4|9=0|{line.strip()}|10=000|".replace("|", "\x01"), stock, False)
        fix.Session.sendToTarget(message, fix.SessionID("FIX.4.4", firm, "EXCH"))
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
