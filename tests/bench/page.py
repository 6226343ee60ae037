"""The page in headless Chromium, beside the program."""
import subprocess

import cv2
from common import ROOT, WORK, least_seconds, photo, print_table, run
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.support.ui import WebDriverWait

# Seconds from a change of settings until the PNG can be saved.
TIME = """const [hash, done] = arguments, link = document.getElementById("save"), start = performance.now();
new MutationObserver(() => link.href && done((performance.now() - start) / 1000)).observe(link, {attributes: true});
history.replaceState(null, "", hash);
dispatchEvent(new Event("hashchange"));"""


def wait(browser):
    WebDriverWait(browser, 60).until(lambda b: b.find_element("css selector", "[download='in-edges.png'][href]"))


def row(browser, settings):
    address, words = "&".join(f"{k}={v}" for k, v in settings.items()), [f"--{k}={v}" for k, v in settings.items()]
    times = []
    for _ in range(5):
        wait(browser)
        times.append(browser.execute_async_script(TIME, f"#{address}"))
    wait(browser)
    native = least_seconds(lambda: run("in.png", "out.png", *words))
    return [f"`{' '.join(words)}`", f"{min(times):.2f} s", f"{native:.2f} s", f"{min(times) / native:.1f}"]


subprocess.run([ROOT / "scripts/web", WORK / "page.html"], check=True)
cv2.imwrite(str(WORK / "in.png"), photo(1536, 1024))
options = webdriver.ChromeOptions()
for flag in "--headless", "--no-sandbox", "--disable-background-networking", "--disable-component-update":
    options.add_argument(flag)
with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as chromium:
    chromium.get(f"file://{WORK}/page.html")
    chromium.find_element("id", "file").send_keys(str(WORK / "in.png"))
    cases = [{"mu": mu, "alpha": 20} for mu in (0.05, 0.01, 0.001, 0.0003)] + [{"preset": "cartoon"}]
    print_table(["1536 x 1024, to a PNG", "the page", "the program", "ratio"], [row(chromium, c) for c in cases])
