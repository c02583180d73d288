import re
import shutil

import pytest

from shiftloom import write_report

_NO_BACKGROUND_TRAFFIC = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
]


@pytest.fixture(scope="package")
def browser():
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser"))), None)
    if program is None:
        pytest.skip("chromium is not on PATH")
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=_NO_BACKGROUND_TRAFFIC)
        yield chromium
        chromium.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a result's page, which must ask for nothing and log nothing."""
    page, path, trouble = browser.new_page(offline=True), tmp_path / "page.html", []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happening: trouble.append(happening))
    page.on("request", lambda request: request.url == path.as_uri() or trouble.append(request.url))

    def open_page(result, write=write_report):
        write(result, path)
        page.goto(path.as_uri())
        return page

    yield open_page
    page.close()
    assert trouble == []


def pages_of(page, paper="Letter"):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper, landscape=True)))
