"""A pytest plugin that `make test-windows` loads. It skips what Windows can run and Wine cannot."""

import pytest

_BY_FIXTURE = {"browser": "Playwright's driver crashes under Wine, which has no Edge either"}


def pytest_collection_modifyitems(items):
    for item in items:
        for name in _BY_FIXTURE.keys() & set(item.fixturenames):
            item.add_marker(pytest.mark.skip(reason=_BY_FIXTURE[name]))
