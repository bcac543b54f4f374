"""Our table of FIX 4.4, against the stock dictionary that QuickFIX installs."""

from xml.etree import ElementTree

import pytest

from api.fix import dictionary
from tests.support.fix import DICTIONARY, need_quickfix

need_quickfix()
STOCK = ElementTree.parse(DICTIONARY).getroot()
FIELDS = {field.get("number"): field for field in STOCK.find("fields")}
TAGS = {field.get("name"): tag for tag, field in FIELDS.items()}
COMPONENTS = {component.get("name"): component for component in STOCK.find("components")}
MESSAGES = {message.get("msgtype"): message for message in STOCK.find("messages")}

SAMPLES = "7", "-7", "2.5", "Y", "x", "xy", "20261102", "202611", "20261102-15:00:00", "20261102-15:00:00.123"
FITTING = {
    "INT LENGTH SEQNUM NUMINGROUP": {"7", "-7", "20261102", "202611"},
    "FLOAT QTY PRICE PRICEOFFSET AMT PERCENTAGE": {"7", "-7", "2.5", "20261102", "202611"},
    "CHAR": {"7", "Y", "x"},
    "BOOLEAN": {"Y"},
    "UTCTIMESTAMP": {"20261102-15:00:00", "20261102-15:00:00.123"},
    "LOCALMKTDATE": {"20261102"},
    "MONTHYEAR": {"20261102", "202611"},
    "STRING MULTIPLEVALUESTRING CURRENCY EXCHANGE COUNTRY DATA": set(SAMPLES),
}


def members(element, required=True):
    """Each field and group, through components: its tag, whether it is required, and the group if it is one."""
    for each in element:
        is_required = required and each.get("required") == "Y"
        if each.tag == "component":
            yield from members(COMPONENTS[each.get("name")], is_required)
        else:
            yield TAGS[each.get("name")], is_required, each if each.tag == "group" else None


def every_tag(element):
    for tag, _, group in members(element):
        yield tag
        yield from every_tag(group) if group is not None else ()


TAKEN = {
    tag
    for element in (STOCK.find("header"), *(MESSAGES[kind] for kind in dictionary.MESSAGES))
    for tag in every_tag(element)
} - {"35"}


def differences(layout, element, path):
    """Ours may take more than the stock one has, but no less."""
    stock = list(members(element))
    if set(layout.required) != (required := {tag for tag, is_required, _ in stock if is_required}):
        yield path, "required", set(layout.required) ^ required
    if layout.tags and (lacking := {tag for tag, _, _ in stock} - layout.tags):
        yield path, "lacks", lacking
    if element.tag == "group" and layout.first != stock[0][0]:
        yield path, "begins with", stock[0][0]
    for tag, _, group in stock:
        if group is not None and tag not in layout.groups:
            yield path, "lacks the group", tag
        elif group is not None:
            yield from differences(layout.groups[tag], group, f"{path}/{tag}")


def test_the_tags_and_message_types_are_the_stock_ones():
    assert set(FIELDS) == dictionary.STANDARD_TAGS
    assert set(MESSAGES) == dictionary.MESSAGE_TYPES
    assert dictionary.OUR_TAGS.isdisjoint(FIELDS)
    assert set(dictionary.SESSION_MESSAGES) == {k for k, each in MESSAGES.items() if each.get("msgcat") == "admin"} - {
        "n"
    }


def test_the_header_and_trailer_are_the_stock_ones():
    header = list(members(STOCK.find("header")))
    assert {tag for tag, _, _ in header} == dictionary.HEADER
    assert {tag for tag, required, _ in header if required} == {"8", "9", "35", *dictionary.REQUIRED_IN_THE_HEADER}
    assert [list(differences(dictionary.HOPS, group, tag)) for tag, _, group in header if group is not None] == [[]]
    assert set(every_tag(STOCK.find("trailer"))) == dictionary.TRAILER


@pytest.mark.parametrize("kind", dictionary.MESSAGES)
def test_each_message_has_the_stock_required_fields_and_groups(kind):
    assert list(differences(dictionary.MESSAGES[kind], MESSAGES[kind], kind)) == []


def test_each_field_that_we_can_be_sent_has_the_form_of_its_type():
    fitting = {kind: samples for kinds, samples in FITTING.items() for kind in kinds.split()}
    taken = {tag: {each for each in SAMPLES if fits(tag, each)} for tag in TAKEN}
    assert {tag: FIELDS[tag].get("type") for tag in TAKEN if taken[tag] != fitting[FIELDS[tag].get("type")]} == {}


def fits(tag, value):
    return tag not in dictionary.FORMS or dictionary.FORMS[tag].fullmatch(value)


def test_each_field_that_we_can_be_sent_has_the_stock_values():
    stock = {tag: {value.get("enum") for value in FIELDS[tag]} for tag in TAKEN if FIELDS[tag].get("type") != "BOOLEAN"}
    differing = {tag: values ^ dictionary.VALUES.get(tag, set()) for tag, values in stock.items()}
    assert {tag: values for tag, values in differing.items() if values} == {"18": {"f", "g"}}
    assert {tag for tag in TAKEN if FIELDS[tag].get("type") == "MULTIPLEVALUESTRING"} == dictionary.SEVERAL_VALUES


def test_each_data_field_follows_its_length():
    assert {tag for tag in TAKEN | {"89"} if FIELDS[tag].get("type") == "DATA"} == {
        *dictionary.DATA_AFTER_LENGTH.values()
    }
    for length, data in dictionary.DATA_AFTER_LENGTH.items():
        assert FIELDS[length].get("name") in (FIELDS[data].get("name") + end for end in ("Len", "Length"))
