import gc
import os

import pytest
from hypothesis import settings

import virtual  # noqa: F401 (lets the firmware import `machine` and `micropython`)

os.environ["GASRIG_LANG"] = "en"  # whatever the locale, and in the commands that tests start

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=100, database=None
)
settings.load_profile("seeded")

_LONGEST = (
    "tests/firmware/test_on_micropython.py",
    "tests/host_tools/by_hand/test_in_real_time.py",
    "tests/host_tools/simulation/",
)


@pytest.fixture(scope="module", autouse=True)
def small_heap_to_collect():
    """The firmware collects garbage at each start, and walking all of pytest's heap takes 0.2 s."""
    gc.collect()
    gc.freeze()


def pytest_collection_modifyitems(items):
    """A worker takes a whole file, so the longest go first and the short ones fill in after."""
    items.sort(key=lambda item: not item.nodeid.startswith(_LONGEST))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, as some tests mostly wait for the real clock."""
    return (os.cpu_count() or 1) + 1
