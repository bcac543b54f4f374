"""What the console's tests share."""

HOSTILE = """<img src=x onerror="document.title='hit'"><b>&amp;</b>"""


def press(scope, name):
    scope.get_by_role("button", name=name).click()


def panel(page, name):
    return page.get_by_role("group", name=name, exact=True)


def row(scope, text):
    return scope.get_by_role("row").filter(has_text=text)


def list_class(moc, symbol, **settings):
    """Gives its 10 and 20 calls."""
    series = [f"{symbol}270115C000{strike}000" for strike in (10, 20)]
    moc.post("/classes", {"symbol": symbol, "ticks": "all_penny", **settings})
    moc.post("/series", {"symbols": series})
    return series


def look_up(page, text):
    page.get_by_role("searchbox").fill(str(text))
    page.get_by_role("searchbox").press("Enter")


def fill(scope, values):
    """`values` go by the fields' names."""
    for name, value in values.items():
        field = scope.locator(f'[name="{name}"]')
        if field.evaluate("field => field.matches('select')"):
            field.select_option(value)
        else:
            field.fill(value)


def fill_in(page, values, confirm):
    dialog = page.locator("dialog").last
    fill(dialog, values)
    press(dialog, confirm)


def search(page, values):
    """With these filters alone."""
    filters = page.locator(".filters")
    press(filters, "Clear")
    fill(filters, values)
    press(filters, "Search")


def column(scope, number):
    return scope.locator(f"tbody td:nth-child({number})")


def trade(firm, series, price, quantity=1):
    """Gives its id."""
    firm.order("sell", quantity, price, series, "broker_dealer")
    return firm.order("buy", quantity, price, series, "broker_dealer")["fills"][0]["trade_id"]
