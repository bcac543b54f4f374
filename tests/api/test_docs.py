import re
from pathlib import Path

from api.http.problems import STATUSES
from api.http.rate_limit import DEFAULT_RATE
from api.http.routing import ANY_KEY
from exchange.chains import text
from exchange.model import limits
from tests.api.samples import ROUTES, fields_of

ROOT = Path(__file__).parents[2]
API, LIMITS = ((ROOT / "docs" / name).read_text() for name in ("api-reference.md", "limits.md"))


def rows(page, heading):
    """The cells of the table under a heading, without its head."""
    section = page.split(f"## {heading}\n")[1].split("\n## ")[0]
    return [line.strip("| ").split(" | ") for line in section.splitlines() if line.startswith("| ")][1:]


def row_for(route):
    path = re.sub(r"<(?:\w+:)?(\w+)>", r"{\1}", route.path)
    body = (
        [f"**{name}**" if field.required else name for name, field in fields_of(route.body).items()]
        if route.body
        else []
    )
    query = [f"?{name}" for name in fields_of(route.query)] if route.query else []
    roles = "any" if route.roles == ANY_KEY else ", ".join(route.roles)
    return [f"`{route.method} {path}`", roles, ", ".join(body + query) or "-", str(route.status)]


def test_the_table_of_routes_has_every_route_with_its_roles_fields_and_status():
    assert sorted(row[:4] for row in rows(API, "Routes")) == sorted(map(row_for, ROUTES))


def test_the_table_of_errors_has_every_code_with_its_status():
    source = "".join(path.read_text() for package in ("api", "exchange") for path in (ROOT / package).rglob("*.py"))
    raised = {code: STATUSES.get(code, 422) for code in re.findall(r'(?:Rejected|__init__)\(\s*"(\w+)",', source)}
    assert {code.strip("`"): int(status) for status, code, _ in rows(API, "Errors")} == raised


def test_the_table_of_limits_has_every_limit_at_its_value():
    values = {name: value for module in (limits, text) for name, value in vars(module).items()}
    values = {name: value for name, value in values.items() if name.startswith("MAX_")} | {"DEFAULT_RATE": DEFAULT_RATE}
    stated = {}
    for _, most, _, name in rows(LIMITS, "The limits"):
        number = int(re.sub(r"\D", "", most))
        stated[name.strip("`")] = number * 2**20 if most.endswith("MB") else number
    assert stated == values
