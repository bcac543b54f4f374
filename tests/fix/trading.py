"""Short ways to write what the tests of orders send."""


def order(name, symbol, side=1, quantity=10, price="2.00", more="528=A"):
    """No price makes a market order."""
    return f"11={name}|55={symbol}|54={side}|38={quantity}|{f'40=2|44={price}' if price else '40=1'}|{more}"


def legs(*written):
    """legs((1, A), (-2, B)) buys one A and sells two B."""
    each = (f"600={symbol}|623={abs(ratio)}|624={1 if ratio > 0 else 2}" for ratio, symbol in written)
    return f"167=MLEG|555={len(written)}|{'|'.join(each)}"


def place(fix, *terms, **more):
    """Gives the order's id."""
    return fix.ask("D", order(*terms, **more), f"35=8|150=0|11={terms[0]}")[37]


def quotes(*entries, more=""):
    """One set. Each entry is a symbol and its fields."""
    written = "|".join(f"299=e{at}|55={entry}" for at, entry in enumerate(entries, 1))
    return f"117=q|296=1|302=s|304={len(entries)}|295={len(entries)}|{written}|{more}"


def pair(symbol, price, more, quantity=10, buy="528=A", sell="528=A", names="bs"):
    sides = f"54=1|11={names[0]}|38={quantity}|{buy}|54=2|11={names[1]}|38={quantity}|{sell}"
    return f"548=x|552=2|{sides}|55={symbol}|44={price}|{more}"


def refused(code, reason=99):
    return f"35=8|150=8|39=8|37=NONE|14=0|151=0|6=0|103={reason}|58={code}: *"


def with_away_markets(floor):
    """A is 2.00 to 2.10, and B is 1.00 to 1.10."""
    floor.moc.away(floor.a, "2.00", "2.10")
    floor.moc.away(floor.b, "1.00", "1.10")
