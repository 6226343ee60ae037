import base64
import io
import os
import subprocess

import numpy as np
import pytest
from conftest import ROOT
from PIL import Image
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

READ_LINK = """const [link, done] = arguments, reader = new FileReader();
reader.onload = () => done(reader.result);
fetch(link.href).then((reply) => reply.blob()).then((blob) => reader.readAsDataURL(blob));"""


class Page:
    def __init__(self, browser, settings):
        self.browser = browser
        browser.get("about:blank")
        browser.get(f"file://{ROOT}/build-web/thsmooth.html#{settings}")

    def find(self, selector):
        return WebDriverWait(self.browser, 30, 0.02).until(lambda b: b.find_element("css selector", selector))

    def open(self, path):
        self.find("input[type=file]").send_keys(str(path))

    def saved(self, selector):
        address = self.browser.execute_async_script(READ_LINK, self.find(f"{selector}[href]"))
        return np.array(Image.open(io.BytesIO(base64.b64decode(address.split(",")[1]))).convert("RGBA"), int)


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in "--headless", "--no-sandbox", "--disable-background-networking", "--disable-component-update":
        options.add_argument(flag)
    with webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options) as driver:
        yield driver


def share_that_differs(first, second):
    return (abs(first - second) > 3).mean()


def test_it_saves_the_programs_picture_and_edges(browser, picture, expected, tmp_path):
    page = Page(browser, "mu=0.04&alpha=30")
    page.open(tmp_path / "in.png")
    assert share_that_differs(page.saved("[download='in-smooth.png']"), expected("--mu 0.04 --alpha 30")) < 0.01
    edges = expected("--mu 0.04 --alpha 30 --edges e.png", result="e.png")
    assert edges[..., 0].any() and share_that_differs(page.saved("[download='in-edges.png']"), edges) < 0.002


def test_a_name_stays_text_and_the_command_gives_the_same(browser, picture, tmp_path):
    name = "-it's <img src=x> $(touch a).png"
    (tmp_path / "in.png").rename(tmp_path / name)
    page = Page(browser, "preset=cartoon&detail=0.3")
    page.open(tmp_path / name)
    saved = page.saved("#save[download^='-it']")
    assert page.find("#name").text == name and not browser.find_elements("css selector", "img")
    subprocess.run(page.find("#command").text, shell=True, cwd=tmp_path, check=True,
                   env={**os.environ, "PATH": f"{ROOT}/build"})
    result = Image.open(tmp_path / page.find("#save").get_attribute("download")).convert("RGBA")
    assert share_that_differs(saved, np.array(result)) < 0.01 and not (tmp_path / "a").exists()


def test_a_key_moves_a_slider_and_the_link_waits_for_it(browser):
    page = Page(browser, "mu=0.05&alpha=20")
    before = page.saved("#save")
    assert browser.execute_script("""arguments[0].dispatchEvent(new Event("input"));
                                     return !document.querySelector("a[href]");""", page.find("#detail"))
    page.find("#alpha").send_keys(*[Keys.RIGHT] * 6)
    assert share_that_differs(page.saved("#save"), before) > 0.01
    assert "alpha=10" in browser.current_url and "--alpha 10" in page.find("#command").text


def test_bad_input_gets_a_message_and_the_page_goes_on(browser, picture, tmp_path):
    (tmp_path / "notes.png").write_text("no picture")
    Image.new("1", (9000, 9000)).save(tmp_path / "huge.png")
    page = Page(browser, "mu=-1")
    for name, words in (None, "mu is -1"), ("notes.png", "notes.png is no picture"), ("huge.png", "too large"):
        if name:
            page.open(tmp_path / name)
        WebDriverWait(browser, 30, 0.02).until(lambda _: words in page.find("#message").text)
    page.find("[value=enhance]").click()
    page.open(tmp_path / "in.png")
    assert page.saved("[download='in-smooth.png']").shape[:2] == picture.shape[:2]
