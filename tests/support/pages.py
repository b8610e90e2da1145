"""The web pages under test: through a plain HTTP client, and through Chromium."""

import re
from contextlib import contextmanager
from html.parser import HTMLParser

import httpx
from playwright.sync_api import sync_playwright

from .programs import require_program

DESKTOP = {"width": 1280, "height": 800}
TABLET = {"width": 768, "height": 1024}
# Breaks out of any attribute or element that does not escape it.
MARKUP = "\"'><mark>x</mark>&amp;{{7*7}}"

_NO_BACKGROUND_TRAFFIC = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
_FEATURES_OFF = [
    # Half of Chromium's time goes on an address bar that is never shown, and on processes kept in reserve.
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup", "WebUIOmniboxFullPopup", "InitialWebUI"),
    *("PreloadTopChromeWebUI", "SpareRendererForSitePerProcess", "RenderDocument"),
    # This list replaces Playwright's own, so it repeats those that concern navigation or the network.
    *("AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "PaintHolding"),
    *("HttpsUpgrades", "HttpsFirstBalancedModeAutoEnable", "AvoidCorsURLLoaderRestartOnRedirect"),
    *("AimEnabled", "LensOverlay", "MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints"),
    "PreconnectToSearch",
]


class Html(HTMLParser):
    """A page's elements as (tag, attributes), and its text."""

    def __init__(self, source):
        super().__init__()
        self.elements, self.text = [], ""
        self.feed(source)

    def handle_starttag(self, tag, attrs):
        self.elements.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.text += data

    def all(self, *tags):
        return [attributes for tag, attributes in self.elements if tag in tags]

    def values(self):
        """What a browser would send, were the page one form. It leaves out text areas and buttons."""
        values, select = {}, None
        for tag, given in self.elements:
            if tag == "select":
                select = given["name"]
            elif tag == "datalist":
                select = None
            elif tag == "option" and select and ("selected" in given or select not in values):
                values[select] = given["value"]
            elif tag == "input" and (
                given.get("type") not in ("checkbox", "radio", "file") or "checked" in given
            ):
                values[given["name"]] = given.get("value", "on")
        return values


class Visitor(httpx.Client):
    """A browser with no scripts. It is signed in if it is given a key."""

    def __init__(self, url, key=None):
        super().__init__(base_url=url, headers={"Accept": "text/html"}, timeout=60, verify=False)
        if key:
            assert self.send_form("/sign-in", {"key": key}).status_code == 303

    def read(self, path):
        return Html(self.get(path, follow_redirects=True).raise_for_status().text)

    def send_form(self, page, changes=None, action=None, **options):
        """Posts the form on `page` with `changes`; None clears a tick."""
        values = self.read(page).values() | (changes or {})
        data = {name: value for name, value in values.items() if value is not None}
        return self.post(action or page.partition("?")[0], data=data, **options)

    def press(self, action, data=None, **options):
        """Posts with nothing but a sound token and `data`."""
        return self.post(
            action, data={"token": self.read("/jobs").values()["token"]} | (data or {}), **options
        )


def faults(response):
    """The messages that a form shows, by the field that each stands beside."""
    notes = re.findall(r'<p class="error" id="error-([^"]*)">(.*?)</p>', response.text, re.DOTALL)
    return {path: Html(note).text for path, note in notes}


def job_of(answer):
    """The id of the job that a form started."""
    assert answer.status_code == 303, faults(answer)
    return answer.headers["location"][-22:]


@contextmanager
def chromium():
    """Its headless shell if that is installed, which needs half the time."""
    program = require_program("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        options = [*_NO_BACKGROUND_TRAFFIC, "--disable-gpu", f"--disable-features={','.join(_FEATURES_OFF)}"]
        browser = playwright.chromium.launch(executable_path=program, args=options)
        try:
            yield browser
        finally:
            browser.close()


@contextmanager
def watched_page(browser, url, viewport=DESKTOP, **options):
    """A page in a browser profile of its own. A console error or a request elsewhere fails the test."""
    with browser.new_context(base_url=url, viewport=viewport, **options) as context:
        context.set_default_timeout(60_000)
        page, offences = context.new_page(), []
        page.offences = offences
        page.on("console", lambda note: note.type == "error" and offences.append(note.text))
        page.on("pageerror", lambda error: offences.append(str(error)))
        context.on(
            "request", lambda sent: sent.url.startswith((f"{url}/", "data:")) or offences.append(sent.url)
        )
        yield page
        assert not offences
