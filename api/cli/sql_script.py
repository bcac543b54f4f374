"""What is typed or piped to `exchange sql`, as runs of SQL and the backslash commands between them."""

import re
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from collections.abc import Iterator
from typing import NamedTuple

# What can hide a semicolon or a backslash: comments and quotes. One that is still open runs to the end.
_TOKEN = re.compile(
    r"""
    (?P<comment> --[^\r\n]* | /\* )
    | (?P<quoted> [eE]'(?:[^'\\]|\\.|'')*+'? | '[^']*'? | "[^"]*"? | (?P<tag>\$(?:[^\W\d]\w*)?\$) .*? (?:(?P=tag)|\Z) )
    | (?P<command> \\ (?:(?!--|/\*)[^\\;\r\n])* ;? )
    | \w[\w$]* | \s+ | .
    """,
    re.DOTALL | re.VERBOSE,
)
_COMMENT_EDGE = re.compile(r"/\*|\*/")


class Sql(NamedTuple):
    text: str
    bare: str  # without its comments, and with _ in place of what it quotes


class Command(NamedTuple):
    words: list[str]


def decoded(script: bytes) -> str:
    """Windows' editors and shells start a file with a byte order mark, and some write UTF-16."""
    return script.decode("utf-16" if script.startswith((BOM_UTF16_LE, BOM_UTF16_BE)) else "utf-8-sig")


def parts_of(script: str) -> Iterator[Sql | Command]:
    """A command runs to the end of its line, a semicolon or the next command."""
    start, at, bare = 0, 0, list[str]()
    while True:
        token = _TOKEN.match(script, at)
        if token is None or token["command"]:
            if words := "".join(bare).strip():
                yield Sql(script[start:at], words)
            if token is None:
                return
            yield Command(token[0].rstrip(";").split())
            start, at, bare = token.end(), token.end(), []
        elif token[0] == "/*":
            end = _end_of_comment(script, at)
            bare.append(" " if end else "_")
            at = end or len(script)
        else:
            bare.append(" " if token["comment"] else "_" if token["quoted"] else token[0])
            at = token.end()


def _end_of_comment(script: str, start: int) -> int | None:
    """They nest."""
    depth = 0
    for edge in _COMMENT_EDGE.finditer(script, start):
        depth += 1 if edge[0] == "/*" else -1
        if not depth:
            return edge.end()
    return None
