import re

from cohortrisk.results.manual import page as tables_page


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_every_link_leads_somewhere_and_every_page_is_linked(root):
    manual = {*root.glob("docs/**/*.md"), root / "config/README.md"}
    reached, broken = set(), []
    for page in [*manual, root / "README.md", root / "data/README.md"]:
        for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            target = (page.parent / path).resolve() if path else page
            reached.add(target)
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {path}#{anchor}")
    assert broken == []
    assert manual - reached == set()


def test_the_page_of_tables_is_current(root):
    assert (root / "docs/tables.md").read_text() == tables_page(), "Run `make tables`."
