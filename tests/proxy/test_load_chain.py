"""What `exchange load-chain` says when it is not the exchange that answers."""

import pytest
from click.testing import CliRunner

from api.cli.load_chain import load_chain
from tests.proxy.nginx import nginx_before

NOT_LOADED, IN_DOUBT = "Nothing was loaded", "may or may not have been loaded"


@pytest.fixture
def failure(corner, tmp_path):
    def run(url, padding=0):
        (path := tmp_path / "chain.csv").write_text(f"symbol,bid,ask\n{corner.name}490115P00001000,1,2" + " " * padding)
        result = CliRunner().invoke(load_chain, [str(path), "--url", url, "--key", corner.moc.key])
        assert result.exit_code == 1 and "Start one" not in result.output, result.output
        return result.output

    return run


@pytest.mark.parametrize(
    ("page", "outcome", "remedy"),
    [
        ("401", NOT_LOADED, "Authorization header"),
        ("404", NOT_LOADED, "path prefix"),
        ("302", NOT_LOADED, "/sign-in"),
        ("429", NOT_LOADED, "rate of requests"),
        ("502", IN_DOUBT, "exchange is running"),
        ("504", IN_DOUBT, "proxy_read_timeout"),
        ("200", IN_DOUBT, "Back soon"),
    ],
)
def test_a_proxys_page(nginx, failure, page, outcome, remedy):
    nginx.show(page)
    said = failure(nginx.url)
    assert f"answered {page}" in said and outcome in said and remedy in said, said


@pytest.mark.parametrize("more", ["", "lingering_close off;"])
def test_a_body_that_is_too_large_for_the_proxy(behind, failure, more):
    with nginx_before(behind, ["client_max_body_size"], more) as nginx:
        assert "allow a body of 12 MB, or compress" in failure(nginx.url, 12_000_000)


def test_a_connection_that_closes_during_the_upload(behind, failure):
    with nginx_before(behind, more="return 444;") as nginx:
        said = failure(nginx.url, 12_000_000)
    assert IN_DOUBT in said and "The connection broke" in said, said


def test_https_to_a_port_without_it(nginx, failure):
    assert "secure connection failed" in failure(nginx.url.replace("http:", "https:"))
