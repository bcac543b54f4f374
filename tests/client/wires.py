"""A connection to a real server that a test can watch and break."""

import httpx


class Wire(httpx.HTTPTransport):
    def __init__(self):
        super().__init__()
        self.sent = []
        self._losses = []

    def lose_reply(self, method, then=lambda: None):
        """The next such request reaches the server and is answered, `then` is called, and the answer is lost."""
        self._losses.append((method, then))

    def count(self, method, path):
        return self.sent.count((method, f"/v1{path}"))

    def handle_request(self, request):
        self.sent.append((request.method, request.url.path))
        response = super().handle_request(request)
        if self._losses and self._losses[0][0] == request.method:
            _, then = self._losses.pop(0)
            response.read()
            then()
            raise httpx.ReadError("Connection reset by peer")
        return response
