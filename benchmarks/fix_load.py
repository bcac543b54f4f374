"""Load by FIX, from one thread that does as little for each message as it can."""

import selectors
import socket
import time
from collections import deque
from collections.abc import Iterator, Sequence
from itertools import cycle
from statistics import median

from benchmarks.figures import percentile
from benchmarks.flow import Limit
from benchmarks.load import SECONDS, Exchange, Run
from tests.support.client import A

ACCEPTED, QUOTED = b"\x01150=0\x01", b"\x01297=0\x01"
REFUSALS = (b"\x01150=8\x01", b"\x0135=3\x01", b"\x0135=j\x01", b"\x0135=5\x01", b"\x01297=5\x01", b"\x01368=")


def order(limit: Limit) -> bytes:
    """`%b` stands for what makes its name unique."""
    side, now = 1 if limit.side == "buy" else 2, _now()
    return _soh(f"D|11=%b|55={A}|54={side}|38={limit.quantity}|40=2|44={limit.dollars}|528=P|60={now}|")


def mass_quote(quotes: Sequence[dict]) -> bytes:
    entries = "".join(
        f"299={at}|55={each['symbol']}|132={each['bid']['price']}|133={each['ask']['price']}|"
        f"134={each['bid']['quantity']}|135={each['ask']['quantity']}|"
        for at, each in enumerate(quotes)
    )
    return _soh(f"i|117=%b|296=1|302=1|304={len(quotes)}|295={len(quotes)}|{entries}")


def _soh(text: str) -> bytes:
    return text.replace("|", "\x01").encode()


def _now() -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


class Session:
    def __init__(self, ours: Exchange, suffix: int, bodies: Iterator[bytes]) -> None:
        self.socket = socket.create_connection(("127.0.0.1", ours.fix_port))
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.sent_at: deque[float] = deque()
        self._bodies, self._number, self._tail = bodies, 0, b""
        self._run = f"{time.time_ns():x}-".encode()
        self._header = _soh(f"49={ours.firm.id}.{suffix}|56=EXCH|52={_now()}|34=")
        self.socket.sendall(self._framed(_soh(f"A|98=0|108=300|141=Y|554={ours.firm.key}|")))
        if b"\x0135=A\x01" not in self.socket.recv(4_096):
            raise RuntimeError("The Logon was refused.")

    def _framed(self, body: bytes) -> bytes:
        self._number += 1
        body = b"35=%b\x01%b%d%b" % (body[:1], self._header, self._number, body[1:])
        message = b"8=FIX.4.4\x019=%d\x01%b" % (len(body), body)
        return b"%b10=%03d\x01" % (message, sum(message) % 256)

    def send(self, count: int) -> None:
        messages = [self._framed(next(self._bodies) % (b"%b%d" % (self._run, self._number))) for _ in range(count)]
        self.sent_at.extend([time.perf_counter()] * count)
        self.socket.sendall(b"".join(messages))

    def answers(self, mark: bytes) -> int:
        data = self._tail + self.socket.recv(2**18)
        if len(data) == len(self._tail) or any(refusal in data for refusal in REFUSALS):
            raise RuntimeError(f"The exchange refused or hung up: {data[-300:]!r}")
        self._tail = data[1 - len(mark) :]
        return data.count(mark)


def run(
    ours: Exchange,
    bodies: Sequence[bytes],
    sessions: int,
    unanswered: int = 1,
    mark: bytes = ACCEPTED,
    seconds: int = SECONDS,
) -> Run:
    """Each session keeps so many messages unanswered. `mark` is in the answer to each."""
    shared, waits = cycle(bodies), []
    with selectors.DefaultSelector() as selector:
        clients = [Session(ours, suffix, shared) for suffix in range(sessions)]
        began, used = time.perf_counter(), time.process_time()
        for client in clients:
            selector.register(client.socket, selectors.EVENT_READ, client)
            client.send(unanswered)
        ends, answered_in_time = began + seconds, 0
        while any(client.sent_at for client in clients):
            for key, _ in selector.select():
                client, now = key.data, time.perf_counter()
                if count := client.answers(mark):
                    waits += [now - client.sent_at.popleft() for _ in range(count)]
                    if now < ends:
                        answered_in_time += count
                        client.send(count)
        for client in clients:
            client.socket.close()
    busy = (time.process_time() - used) / seconds
    return Run(answered_in_time / seconds, median(waits) * 1e3, percentile(waits, 99) * 1e3, busy)
