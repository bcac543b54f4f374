"""Everything works under the path prefix of the manual's nginx settings."""

import io
import subprocess
from urllib.parse import urljoin

import httpx
import pytest
from playwright.sync_api import expect

from exchange.model.limits import MAX_CHAIN_BYTES
from tests.console.conftest import browser  # noqa: F401
from tests.proxy.nginx import nginx_before
from tests.streams.test_examples import finish, start
from tests.support.venues import EXCHANGE, clean_environment


@pytest.fixture
def page(browser, nginx):  # noqa: F811
    """Any request that fails, or leaves the prefix, fails the test."""
    strays = []
    with browser.new_context() as context:
        context.on("response", lambda got: (got.status >= 400 or nginx.url not in got.url) and strays.append(got.url))
        yield context.new_page()
    assert strays == []


@pytest.mark.parametrize("path", ["/", "", "/console/index.html"])
def test_the_console(page, nginx, corner, path):
    page.goto(nginx.url + path)
    page.get_by_label("MOC key").fill(corner.moc.key)
    page.keyboard.press("Enter")
    expect(page.get_by_role("banner")).to_contain_text("Live")
    assert page.url.startswith(f"{nginx.url}/")


def test_the_docs_page_sends_its_requests_under_the_prefix(page, nginx):
    page.goto(f"{nginx.url}/docs")
    page.get_by_text("Ask whether orders can be taken.").click()
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".request-url")).to_contain_text(f"{nginx.url}/health")
    expect(page.locator(".live-responses-table")).to_contain_text("ready")


def test_the_openapi_document_names_the_prefix_and_the_metrics_stay_private(nginx):
    where = f"{nginx.url}/openapi.json"
    (server,) = httpx.get(where, trust_env=False).json()["servers"]
    assert urljoin(where, server["url"]) == f"{nginx.url}/"
    assert httpx.get(f"{nginx.url}/metrics", trust_env=False).status_code == 404


def test_the_client_with_its_streams_sessions_books_and_reports(corner, through):
    maker, symbol, report = through.maker, corner.symbol, io.BytesIO()
    with maker.stream_events(type="order.filled") as fills, through.broker.local_book(symbol) as local:
        with maker.open_session() as session:
            maker.put_quote(symbol, None, ("2.10", 5), session_id=session.id)
            through.broker.place_order(symbol, "buy", 2, "2.10", account_type="customer", client_order_id="a/b c")
            assert fills.get(20).data.quantity == 2
            local.wait_for(lambda book: book.asks and book.asks[0].quantity == 3, 20)
        local.wait_for(lambda book: not book.asks, 20)
    assert through.broker.order("a/b c").status == "filled"
    through.moc.download_report("fills", report)
    assert symbol in report.getvalue().decode()


def test_an_example_program(nginx, corner):
    for symbol, bid, ask in ((corner.series[0], "2.00", "2.10"), (corner.series[1], "1.00", "1.10")):
        corner.moc.away(symbol, bid, ask)
    options = corner.name, "--url", nginx.url, "--key", corner.broker.key, "--prefer", corner.maker.id
    output, status = finish(start("broker.py", *options))
    assert status == 0 and "PIP: buy 10" in output, output
    nginx.show("401")
    output, status = finish(start("broker.py", *options))
    assert status == 1 and output.startswith("Cannot reach the exchange") and "401" in output


def load_chain(nginx, corner, folder):
    """Of a file that is larger than nginx takes by default."""
    note = "x" * 100
    rows = (f"{corner.name}490115P{strike:05d}000,1.00,1.10{f',{note}' * 20}\n" for strike in range(1, 601))
    (folder / "chain.csv").write_text("".join(["symbol,bid,ask", *(f",note{n}" for n in range(20)), "\n", *rows]))
    command = [EXCHANGE, "load-chain", folder / "chain.csv", "--url", f"{nginx.url}/", "--key", corner.moc.key]
    return subprocess.run(command, env=clean_environment(), capture_output=True, text=True, timeout=120)


def test_load_chain(nginx, corner, tmp_path):
    done = load_chain(nginx, corner, tmp_path)
    assert "Listed 600 series" in done.stdout, done.stderr
    assert f"client_max_body_size {MAX_CHAIN_BYTES // 2**20}m;" in nginx.settings((), "")


def test_load_chain_names_the_proxys_limit(behind, corner, tmp_path):
    with nginx_before(behind, ["client_max_body_size"]) as nginx:
        done = load_chain(nginx, corner, tmp_path)
    assert done.returncode == 1 and "413" in done.stderr and "client_max_body_size" in done.stderr
    assert "No exchange answered" not in done.stderr
