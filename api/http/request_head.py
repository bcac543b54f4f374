"""gunicorn reads a request's head in Python, or in C if the extra `fast` is installed. Both keep to the same limits."""

from gunicorn.http.errors import InvalidHTTPVersion, LimitRequestHeaders
from gunicorn.http.message import Request


class StrictRequest(Request):  # type: ignore[misc]
    """Refuses what only the C parser would."""

    def parse_request_line(self, line: bytes) -> None:
        super().parse_request_line(line)
        if self.version > (1, 1):
            raise InvalidHTTPVersion(self.version)

    def parse_headers(self, data: bytes, from_trailer: bool = False) -> object:
        # gunicorn does not count the headers that it drops, and 100,000 of them would hold up every firm for a second.
        if data.count(b"\r\n") >= self.limit_request_fields:
            raise LimitRequestHeaders("limit request headers fields")
        return super().parse_headers(data, from_trailer)
