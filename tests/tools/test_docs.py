import pytest
from nirengi.tools.docs import DOCS, pages


@pytest.mark.parametrize("name", ["options.md", "results.md"])
def test_the_generated_page_is_current(name):
    current = (DOCS / name).read_text(encoding="utf-8") == pages()[name]
    assert current, "Run ./dev docs"
