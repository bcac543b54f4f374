"""Structured logs: a line of JSON for each record, on standard error. No record holds a key or a request's body."""

import json
import logging
import traceback

from exchange.model.times import SECOND, format_time

_STANDARD = {*vars(logging.makeLogRecord({})), "message"}


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": format_time(int(record.created * SECOND)),
            "level": record.levelname.lower(),
            "logger": record.name,
            "message": record.getMessage(),
            **{name: value for name, value in vars(record).items() if name not in _STANDARD},
        }
        if record.exc_info and (error := record.exc_info[1]):
            entry["traceback"] = _traceback(error)
        return json.dumps(entry, default=str)


def _traceback(error: BaseException) -> str:
    """gunicorn's errors quote the part of a request that it could not read, so their messages are left out."""
    text = "".join(traceback.format_exception(error))
    if "\ngunicorn." in text:
        return "".join(traceback.format_tb(error.__traceback__)) + type(error).__name__
    return text


def _without_request_text(record: logging.LogRecord) -> bool:
    """gunicorn quotes a malformed request line or header, which could hold a key, and the URL of a failed request."""
    for opening in ("Invalid request from", "Error handling request"):
        if str(record.msg).startswith(opening):
            record.msg, record.args = f"{opening} a client." if opening.endswith("from") else f"{opening}.", ()
    return True


def configure(level: str) -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    handler.addFilter(_without_request_text)
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    for ours in ("api", "exchange"):
        logging.getLogger(ours).setLevel(level.upper())
