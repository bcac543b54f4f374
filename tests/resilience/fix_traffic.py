"""Runs the QuickFIX firm, and checks all that it was told against the database."""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.support.client import A
from tests.support.fix import Message, need_quickfix
from tests.support.postgres import sql


class FixTraffic:
    def __init__(self, servers):
        need_quickfix()
        key, self._folder = servers[0].moc.firm("QUICK").key, tempfile.TemporaryDirectory()
        arguments = self._folder.name, key, A, *(str(server.fix_port) for server in servers)
        command = [sys.executable, Path(__file__).with_name("quickfix_firm.py"), *arguments]
        self._process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.received, self.accepted = [], 0

    def listen(self):
        for line in self._process.stdout:
            self.received.append(message := Message(line))
            self.accepted += (message[49], message.get(150)) == ("EXCH", "0")

    def stop(self, patience_s):
        """It first waits for all that it is owed."""
        self._process.stdin.close()
        try:
            assert not patience_s or self._process.wait(patience_s) == 0
        finally:
            self._process.kill()
            self._process.wait()
            self._folder.cleanup()

    @property
    def resent(self):
        return sum(43 in each for each in self.received)

    def check(self, conninfo):
        assert [each for each in self.received if each.get(150) not in ("0", "F", "I")] == []
        (last,) = {each[11] for each in self.received if each[150] == "I"}
        orders = sql(conninfo, "SELECT id, cl_ord_id FROM orders WHERE participant_id = 'QUICK'")
        assert sorted(int(order["cl_ord_id"]) for order in orders) == list(range(int(last) + 1))
        for session in (0, 1):
            names = [int(each[11]) for each in self.received if (each[56], each[150]) == (f"QUICK.{session + 1}", "0")]
            assert names == list(range(session, int(last) + 1, 2)), "each is accepted once, in the order sent"

        fills = sql(conninfo, "SELECT id, order_id, quantity FROM fills WHERE participant_id = 'QUICK'")
        for side in ("EXCH", "DROP"):
            told = [each for each in self.received if each[49] == side]
            accepted = [(int(each[37]), each[11]) for each in told if each[150] == "0"]
            filled = [(int(each[17][1:]), int(each[37]), int(each[32])) for each in told if each[150] == "F"]
            assert sorted(accepted) == sorted(tuple(order.values()) for order in orders)
            assert filled and sorted(filled) == sorted(tuple(fill.values()) for fill in fills)
