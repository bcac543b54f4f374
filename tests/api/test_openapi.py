import re

import jsonschema_rs
import schemathesis

from tests.api.fuzzing import fuzz
from tests.api.markets import Busy
from tests.api.samples import ROUTES
from tests.support.venues import InProcess


def test_the_document_is_valid_openapi_3_1_and_has_every_route(busy):
    document = busy.venue.http.get("/openapi.json").json()
    assert document["openapi"] == "3.1.0"
    schemathesis.openapi.from_dict(document).validate()
    for schema in document["components"]["schemas"].values():
        jsonschema_rs.meta.validate(schema)
    assert set(re.findall(r"#/components/schemas/(\w+)", str(document))) <= document["components"]["schemas"].keys()
    names = [operation["operationId"] for path in document["paths"].values() for operation in path.values()]
    assert sorted(set(names)) == sorted(["get_health", *(route.view.__name__ for route in ROUTES)])


def test_the_docs_page_needs_nothing_from_elsewhere(busy):
    page = busy.venue.http.get("/docs").text
    needed = re.findall(r'(?:src=|stylesheet" href=|url: )"(.*?)"', page)
    assert len(needed) == 3
    assert "//" not in page
    assert [busy.venue.http.get(path).status_code for path in needed] == [200] * 3


def test_schemathesis_finds_no_500_and_no_reply_outside_the_schema(database):
    with InProcess(database) as venue:
        replies = fuzz(Busy(venue), examples=3, seed=1)
    succeeded = {operation for operation, status in replies if status < 300}
    assert len(succeeded) > len(ROUTES) / 2
