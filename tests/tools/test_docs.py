import re

import pytest
from nirengi.tools.docs import DOCS, pages


@pytest.mark.parametrize("name", ["options.md", "results.md"])
def test_the_generated_page_is_current(name):
    current = (DOCS / name).read_text(encoding="utf-8") == pages()[name]
    assert current, "Run ./dev docs"


def test_every_link_leads_to_a_file_and_the_readme_to_every_page():
    readme = DOCS.parent / "README.md"
    links = {
        page: {
            (page.parent / target).resolve()
            for target in re.findall(r"\]\((?!\w+:)([^)#]+)", page.read_text(encoding="utf-8"))
        }
        for page in (readme, *DOCS.glob("*.md"))
    }
    assert [(page.name, t.name) for page in links for t in links[page] if not t.exists()] == []
    assert {page.resolve() for page in DOCS.glob("*.md")} - links[readme] == set()
