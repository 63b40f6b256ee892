"""A pytest plugin that `make test-windows` loads. It skips what Windows can run and Wine cannot."""

import playwright.sync_api
import pytest


def pytest_configure():
    playwright.sync_api.sync_playwright = lambda: pytest.skip(
        "Playwright's driver crashes under Wine, which has no Edge either"
    )
