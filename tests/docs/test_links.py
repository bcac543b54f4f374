from tests.docs.pages import DOCS, ROOT, anchors, links

PAGES = sorted(DOCS.rglob("*.md"))


def target_of(page, link):
    path, _, anchor = link.partition("#")
    return (page.parent / path).resolve() if path else page, anchor


def test_every_link_leads_to_a_file_and_a_heading_that_exist():
    found = [(page, link, *target_of(page, link)) for page in (ROOT / "README.md", *PAGES) for link in links(page)]
    broken = [
        f"{page.relative_to(ROOT)}: {link}"
        for page, link, target, anchor in found
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert found and broken == []


def test_the_index_names_every_page():
    index = DOCS / "README.md"
    named = {target_of(index, link)[0] for link in links(index)}
    assert [page for page in PAGES if page != index and page.resolve() not in named] == []
