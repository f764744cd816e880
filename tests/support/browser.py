import os
import shutil
from contextlib import contextmanager

import pytest
from selenium import webdriver


@contextmanager
def opened(page):
    """A page in headless Chromium. An error in its console fails the test."""
    browser, driver = (
        shutil.which("chromium") or shutil.which("chromium-browser"),
        shutil.which("chromedriver"),
    )
    if not (browser and driver):
        pytest.skip("chromium and chromedriver are not installed")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    flags = (
        "headless disable-gpu disable-quic no-first-run disable-background-networking disable-sync"
    )
    flags += " disable-component-update disable-dev-shm-usage window-size=1200,1000"
    for flag in flags.split() + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as session:
        session.get(page.as_uri())
        yield session
        assert session.execute_script("return [...document.images].every(i => i.naturalWidth > 0)")
        assert session.execute_script("return performance.getEntriesByType('resource').length") == 0
        assert not [entry for entry in session.get_log("browser") if entry["level"] == "SEVERE"]
