"""A console over the register's own test laboratory, by Django's client or by Chromium."""

import os
import sys

import pytest
from django.conf import settings
from django.core.signals import got_request_exception
from django.test import override_settings

from gasrig.console import server
from gasrig.console.listening import answering
from gasrig.console.settings import django_settings
from gasrig.console.state import ENVIRON_KEY, Console
from host_tools.console.visitors import Tab, Visitor, chromium, chromium_path
from host_tools.register.conftest import fresh, lab, printing, quick_passwords  # noqa: F401


@pytest.fixture
def listener():
    with server.listening(0) as opened:
        yield opened


@pytest.fixture
def console(printing, listener):  # noqa: F811
    """Ask for `lab` too, to leave the typesetting out."""
    port = listener.getsockname()[1]
    ours = django_settings(port)
    ours["INSTALLED_APPS"] = [*settings.INSTALLED_APPS, *ours["INSTALLED_APPS"]]
    made = Console(printing.folder, printing.register, port)
    with override_settings(**ours), made.closing:
        yield made


@pytest.fixture
def visitor(console):
    """Has the token, and has not logged in."""
    return Visitor(console)


@pytest.fixture
def served(console, listener):
    """The console on its real server. A fault of its own fails the test."""
    crashes = []

    def crashed(**_):
        crashes.append(sys.exception())

    got_request_exception.connect(crashed)
    with answering(listener, {ENVIRON_KEY: console}):
        yield console
    got_request_exception.disconnect(crashed)
    if crashes:
        raise crashes[0]


@pytest.fixture(scope="module")
def browser():
    """For a module only: Playwright keeps an event loop running, which other tests cannot bear."""
    from playwright.sync_api import Error, sync_playwright

    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        try:
            started = chromium(playwright)
        except Error:
            if chromium_path() or os.environ.get("CI"):
                raise
            pytest.skip("no Chromium or Edge here: install one, or name it in GASRIG_BROWSER")
        yield started
        started.close()


@pytest.fixture
def tab(browser, served):
    """At the console's address. A script's error or a broken content policy fails the test."""
    context = browser.new_context(viewport={"width": 1366, "height": 768})
    context.set_default_timeout(60_000)
    opened = Tab(context, served.address)
    yield opened
    context.close()
    assert not opened.errors
