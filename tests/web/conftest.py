import importlib.util
import os

import pytest

# CI installs the extra, so there a missing one fails.
if not importlib.util.find_spec("ifaddr") and os.environ.get("CI") != "true":
    collect_ignore_glob = ["test_*.py"]


@pytest.fixture
def page(browser):
    """A page at phone width, which must raise no error."""
    context = browser.new_context(viewport={"width": 390, "height": 800}, ignore_https_errors=True)
    context.set_default_timeout(120_000)
    opened, errors = context.new_page(), []
    opened.on("pageerror", lambda error: errors.append(str(error)))
    yield opened
    assert opened.evaluate("document.documentElement.scrollWidth") <= 390
    context.close()
    assert errors == []
