"""A real browser on a live server, with plans made by a real Celery worker."""

import os
import shutil
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

from fmccell.celery import app
from fmccell.processes.embedded import start_worker

# The shell is Chromium without its windows, and takes a third less processor time.
CHROMIUMS = ("chromium-headless-shell", "chromium", "chromium-browser")
CHROMIUM_FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser():
    program = os.environ.get("FMCCELL_TEST_BROWSER") or next(filter(None, map(shutil.which, CHROMIUMS)), None)
    if not program:
        pytest.skip("needs Chromium on the PATH, or FMCCELL_TEST_BROWSER")
    # Playwright keeps an event loop on this thread, which Django would take for async code.
    with pytest.MonkeyPatch.context() as patch, sync_playwright() as playwright:
        patch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
        expect.set_options(timeout=30_000)
        chromium = playwright.chromium.launch(executable_path=program, args=CHROMIUM_FLAGS)
        yield chromium
        chromium.close()


@pytest.fixture
def worker(transactional_db, monkeypatch):
    from shopfloor.engine import warm_up

    # At its low priority, a worker could take any time beside other tests.
    monkeypatch.setattr("fmccell.processes.embedded.give_way", lambda: None)
    warm_up()
    app.control.purge()
    running = start_worker("plans")
    yield
    running.stop()


@pytest.fixture
def open_as(browser, live_server, worker, users):
    """`open_as("planner", 1366, 768)` signs in on a new page. Any script error or blocked resource fails the test."""
    contexts, errors = [], []

    def open_page(name, width=1366, height=768):
        context = browser.new_context(base_url=live_server.url, viewport={"width": width, "height": height})
        contexts.append(context)
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("console", lambda line: "Content Security Policy" in line.text and errors.append(line.text))
        page.goto("/sign-in/")
        page.get_by_label("Username").fill(name)
        page.get_by_label("Password").fill(name)
        page.get_by_role("button", name="Sign in").click()
        expect(page.get_by_label("Password")).to_have_count(0)
        return page

    yield open_page
    for context in contexts:
        context.close()
    assert not errors


@pytest.fixture
def shot():
    """Saves a screenshot where FMCCELL_TEST_SCREENSHOTS names a folder."""

    def save(page, name):
        if folder := os.environ.get("FMCCELL_TEST_SCREENSHOTS"):
            page.screenshot(path=Path(folder) / f"{name}.png")

    return save
