"""Real nginx with the manual's settings, and between it and the exchange a relay that can lose a reply."""

import os
import re
import shutil
import socket
import subprocess
from contextlib import contextmanager, suppress
from threading import Thread

import pytest

from tests.docs.pages import DOCS
from tests.support.postgres import scratch_folder
from tests.support.venues import eventually, free_port

(MANUAL,) = re.findall(r"```nginx\n(.*?)```", (DOCS / "proxy.md").read_text(), re.DOTALL)

# What nginx answers by itself while a file of that name exists.
PAGES = {
    **{str(status): f"return {status};" for status in (401, 403, 404, 413, 429, 500, 502, 503, 504)},
    "302": "return 302 /sign-in;",
    "200": "return 200 '<h1>Back soon</h1>';",
    "json": "rewrite ^ /json last;",
}
JSON_PAGE = """location = /json { default_type application/json; return 422 '{"code": "blocked"}'; }"""


class Relay:
    def __init__(self, port):
        self.requests, self._port, self._losses = [], port, []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        Thread(target=self._accept, daemon=True).start()

    def lose_reply(self, start, then=lambda: None):
        """The next request that starts so is answered, `then` is called, and the connection closes instead."""
        self._losses.append((start.encode(), then))

    def close(self):
        with suppress(OSError):
            self._listener.shutdown(socket.SHUT_RDWR)
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                Thread(target=self._carry, args=(self._listener.accept()[0],), daemon=True).start()

    def _carry(self, near):
        doomed = []
        with suppress(OSError), near, socket.create_connection(("127.0.0.1", self._port)) as far:
            Thread(target=self._carry_back, args=(far, near, doomed), daemon=True).start()
            while data := near.recv(2**16):
                if line := re.match(rb"[A-Z]+ /\S*", data):
                    self.requests.append(line[0].decode())
                if self._losses and data.startswith(self._losses[0][0]):
                    doomed.append(self._losses.pop(0)[1])
                far.sendall(data)
            far.shutdown(socket.SHUT_RDWR)

    def _carry_back(self, far, near, doomed):
        with suppress(OSError):
            while (data := far.recv(2**16)) and not doomed:
                near.sendall(data)
            for then in doomed:
                then()
            near.shutdown(socket.SHUT_RDWR)


class Nginx:
    def __init__(self, folder, relay):
        self.port, self.relay, self._folder = free_port(), relay, folder
        self.url = f"http://127.0.0.1:{self.port}/exchange"

    def show(self, page):
        """Answer every request with this one of PAGES."""
        (self._folder / f"page-{page}").touch()

    def pass_all(self):
        for flag in self._folder.glob("page-*"):
            flag.unlink(missing_ok=True)

    def settings(self, without, more):
        pages = "".join(f"if (-f {self._folder}/page-{name}) {{ {action} }}\n" for name, action in PAGES.items())
        site = re.sub(rf"(?m)^ *({'|'.join(('ssl_', *without))}).*\n", "", MANUAL)
        site = site.replace("443 ssl;", f"127.0.0.1:{self.port}; {JSON_PAGE}").replace(":8000", f":{self.relay.port}")
        site = site.replace("location /exchange/ {", f"location /exchange/ {{ {more}\n{pages}")
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        folders = "".join(f"{kind}_temp_path {self._folder / kind};" for kind in kinds)
        http = f"access_log off; default_type text/html; {folders}\n{site}"
        return f"daemon off; master_process off; pid {self._folder}/pid; error_log stderr; events {{}} http {{{http}}}"


@contextmanager
def nginx_before(server, without=(), more=""):
    """`without` names directives of the manual's to leave out, and `more` has others for its `location`."""
    if not (program := shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")):
        pytest.skip("The tests of a proxy need nginx.")
    with scratch_folder() as folder:
        nginx = Nginx(folder, Relay(server.port))
        (folder / "nginx.conf").write_text(nginx.settings(without, more))
        with subprocess.Popen([program, "-p", folder, "-c", folder / "nginx.conf"]) as process:
            try:
                eventually(lambda: (folder / "pid").exists() or process.poll() is not None)
                assert process.poll() is None, "nginx did not start"
                yield nginx
            finally:
                process.kill()
                nginx.relay.close()
