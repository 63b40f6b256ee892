"""A pytest plugin that `make test-windows` loads. It makes up for Wine and for that Python."""

import importlib.metadata
import sys

import playwright.sync_api
import pytest


def pytest_configure():
    playwright.sync_api.sync_playwright = lambda: pytest.skip(
        "Playwright's driver crashes under Wine, which has no Edge either"
    )
    if sys.version_info[:3] == (3, 11, 9):  # where this method lacks @classmethod, and so fails
        importlib.metadata.MetadataPathFinder.invalidate_caches = classmethod(lambda cls: None)
