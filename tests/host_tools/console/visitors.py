"""The two ways in which tests visit a console."""

import html
import os
import re
import shutil
from html.parser import HTMLParser

from django.test import Client
from django.urls import URLResolver, get_resolver

from gasrig.console.state import ENVIRON_KEY, SHARED_KEY
from host_tools.register.bench import PASSWORD


class Visitor(Client):
    def __init__(self, console, *, token=True, **options):
        self.console = console
        super().__init__(HTTP_HOST=f"127.0.0.1:{console.port}", **{ENVIRON_KEY: console}, **options)
        if token:
            self.cookies[console.cookie("token")] = console.token

    def log_in(self, name, password=PASSWORD):
        response = self.post("/login/", {"name": name, "password": password})
        assert response.status_code == 302, words(response)
        return self

    def form(self, path, dialog=None):
        """What a browser would send from the page's forms, or from one dialog, untouched."""
        return fields_of(self.get(path).getvalue().decode(errors="replace"), dialog)

    def speak(self, language):
        self.post("/language/", {"language": language})
        return self


class Desk(Visitor):
    """At the shared port, from another address."""

    def __init__(self, console, address="127.0.0.2"):
        super().__init__(console, token=False, REMOTE_ADDR=address, **{SHARED_KEY: True})
        self.defaults["HTTP_HOST"] = "127.0.0.1:8643"

    def request(self, **request):
        return super().request(**request | {"wsgi.url_scheme": "https"})


def routes(patterns=None, key=1):
    """Every address that the console has, with its view."""
    given = {"name": "record.xlsx", "step": "cancel", "number": 0}
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, key)
        else:
            path = re.sub(
                r"<(?:\w+:)?(\w+)>", lambda m: str(given.get(m[1], key)), str(each.pattern)
            )
            yield f"/{path}", each.callback


def fields_of(page, dialog=None):
    fields = _Fields(dialog)
    fields.feed(page.partition("<main")[2])
    return fields.sent


class _Fields(HTMLParser):
    def __init__(self, dialog):
        super().__init__()
        self.wanted, self.dialog, self.select, self.sent = dialog, None, None, {}

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, kind = given.get("name"), given.get("type")
        if tag == "dialog":
            self.dialog = given["id"]
        elif self.dialog != self.wanted:
            pass
        elif tag == "select":
            self.select = name
        elif tag == "option" and ("selected" in given or self.select not in self.sent):
            self.sent[self.select] = given["value"]
        elif tag == "input" and kind == "checkbox" and "checked" in given:
            self.sent.setdefault(name, []).append(given.get("value", "on"))
        elif tag == "input" and name and kind not in ("checkbox", "file"):
            self.sent[name] = given.get("value") or ""

    def handle_endtag(self, tag):
        if tag == "dialog":
            self.dialog = None


def words(response):
    """What the page says, without its markup."""
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", response.text)).split())


def chromium_path():
    named = map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))
    return os.environ.get("GASRIG_BROWSER") or next(filter(None, named), None)


def chromium(playwright):
    path = chromium_path()
    quiet = ("background-networking", "component-update", "sync", "quic", "gpu")
    which = {"executable_path": path} if path else {"channel": "msedge"}
    return playwright.chromium.launch(
        **which, args=["--no-sandbox", *(f"--disable-{e}" for e in quiet)]
    )


class Tab:
    """`page` is Playwright's."""

    def __init__(self, context, address):
        self.context, self.errors = context, []
        self.origin = address.partition("/?")[0].rstrip("/")
        self.open(address)

    def open(self, address):
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("console", self._logged)
        self.page.goto(address)

    def _logged(self, message):
        if "Content Security Policy" in message.text:
            self.errors.append(message.text)

    def go(self, path):
        self.page.goto(self.origin + path)

    def press(self, name):
        """A button or link that leads to another page."""
        within = self.page.locator("dialog[open]")
        within = within if within.count() else self.page
        button, link = (within.get_by_role(r, name=name, exact=True) for r in ("button", "link"))
        with self.page.expect_navigation():
            button.or_(link).first.click()

    def through(self, opener, button, **typed):
        """Opens a dialog, fills it in by its labels, and sends it."""
        self.page.get_by_role("button", name=opener, exact=True).first.click()
        for label, text in typed.items():
            self.page.locator("dialog[open]").get_by_label(label).fill(text)
        self.press(button)

    def log_in(self, name, password=PASSWORD, *, here=False):
        if not here:
            self.go("/login/")
        is_desk = self.origin.startswith("https")
        (self.page.fill if is_desk else self.page.select_option)("[name=name]", name)
        self.page.fill("[name=password]", password)
        with self.page.expect_navigation():
            self.page.keyboard.press("Enter")

    @property
    def words(self):
        return self.page.inner_text("body")
