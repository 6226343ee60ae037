"""In Chromium, or in Firefox if GECKODRIVER names its driver."""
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
from selenium.webdriver.common.action_chains import ActionChains
from selenium.webdriver.common.actions.action_builder import ActionBuilder
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.firefox.service import Service as FirefoxService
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

    def file(self, selector):
        address = self.browser.execute_async_script(READ_LINK, self.find(f"{selector}[href]"))
        return base64.b64decode(address.split(",")[1])

    def saved(self, selector):
        return np.array(Image.open(io.BytesIO(self.file(selector))).convert("RGBA"), int)

    def wait(self, condition):
        WebDriverWait(self.browser, 30, 0.02).until(lambda _: condition())

    def expect_message(self, words):
        self.wait(lambda: words in self.find("#message").text)


@pytest.fixture(scope="module")
def downloads(tmp_path_factory):
    return tmp_path_factory.mktemp("downloads")


def chromium(downloads):
    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--disable-background-networking", "--disable-component-update",
                 "--enable-unsafe-swiftshader"):
        options.add_argument(flag)
    options.add_experimental_option("prefs", {"download.default_directory": str(downloads)})
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)


def firefox(downloads):
    options = webdriver.FirefoxOptions()
    options.add_argument("--headless")
    options.set_preference("browser.download.folderList", 2)
    options.set_preference("browser.download.dir", str(downloads))
    return webdriver.Firefox(service=FirefoxService(os.environ["GECKODRIVER"], log_path=os.devnull), options=options)


@pytest.fixture(scope="module")
def browser(downloads):
    with (firefox if os.environ.get("GECKODRIVER") else chromium)(downloads) as driver:
        driver.set_window_size(1280, 800)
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
    for name, words in (None, "(mu) is -1"), ("notes.png", "notes.png is no picture"), ("huge.png", "too large"):
        if name:
            page.open(tmp_path / name)
        page.expect_message(words)
    page.find("[value=enhance]").click()
    page.open(tmp_path / "in.png")
    assert page.saved("[download='in-smooth.png']").shape[:2] == picture.shape[:2]


def test_each_bad_file_has_its_own_cause_and_the_message_can_be_dismissed(browser, picture, tmp_path):
    cases = {"empty.png": (b"", "is empty"), "a.heic": (b"\0\0\0\x18ftypheic" + bytes(40), "HEIC, which"),
             "a.svg": (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "is a drawing"),
             "bad.jpg": (b"\xff\xd8\xff\xe0\0\4ab\xff\xd9", "damaged JPEG")}
    subprocess.run([ROOT / "build/thsmooth", "in.png", "whole.avif"], cwd=tmp_path, check=True)
    for extension in "jpg", "png", "webp", "tif", "bmp", "gif", "avif":
        if extension != "avif":
            Image.fromarray(picture).save(tmp_path / f"whole.{extension}")
        whole = (tmp_path / f"whole.{extension}").read_bytes()
        cases[f"a.{extension}"] = (whole, "program can") if extension == "tif" else (whole[:len(whole) // 2], "trunc")
    page = Page(browser, "")
    page.find("#save[href]")
    for name, (content, words) in cases.items():
        (tmp_path / name).write_bytes(content)
        page.open(tmp_path / name)
        page.expect_message(words)
        page.find("#dismiss").click()
        assert not page.find("#message").text and page.find("#name").text == "coffee.png"
    for extension in "jpg", "webp", "bmp", "gif", "avif":
        page.open(tmp_path / f"whole.{extension}")
        page.wait(lambda: page.find("#name").text == f"whole.{extension}")


def test_a_click_on_save_waits_for_the_file(browser, downloads):
    page = Page(browser, "mu=0.05&alpha=20")
    page.find("#save[href]")
    browser.execute_script('arguments[0].value = -1; arguments[0].dispatchEvent(new Event("input"));'
                           'arguments[1].click();', page.find("#alpha"), page.find("#save"))
    saved = page.file("#save")
    page.wait(lambda: [path.read_bytes() for path in downloads.glob("coffee-smooth.png")] == [saved])


def test_strength_regions_and_a_drawing_are_the_programs(browser, picture, expected, tmp_path):
    page = Page(browser, "preset=photo&strength=2")
    page.open(tmp_path / "in.png")
    assert share_that_differs(page.saved("[download='in-smooth.png']"), expected("--preset photo --strength 2")) < 0.01
    page = Page(browser, "preset=cartoon&regions=7")
    page.open(tmp_path / "in.png")
    page.find("[download='in-drawing.svg']").click()
    assert page.file("#save-drawing").count(b'id="region') == 7 and "--regions 7" in page.find("#command").text


def test_the_view_of_the_drawing_is_what_is_saved(browser, tmp_path):
    page = Page(browser, "preset=cartoon&regions=20&colours=6")
    page.open(ROOT / "assets/portrait.jpg")
    page.find("[download='portrait-smooth.png'][href]")
    browser.execute_script('arguments[0].value = 0; arguments[0].dispatchEvent(new Event("input"));',
                           page.find("#divider"))
    page.find("#show-drawing").click()
    page.wait(lambda: page.find("#drawing-facts").text.endswith("colours: 6"))
    address = browser.execute_script("return arguments[0].toDataURL()", page.find("#view"))
    view = Image.open(io.BytesIO(base64.b64decode(address.split(",")[1])))
    subprocess.run(["rsvg-convert", "-o", tmp_path / "saved.png"], input=page.file("#save-drawing"), check=True)
    saved = Image.open(tmp_path / "saved.png").convert("RGB")
    shown = view.crop(view.getbbox()).convert("RGB").resize(saved.size)
    assert abs(np.array(shown, int) - np.array(saved)).mean() < 2


def test_the_divider_is_dragged_and_does_not_hinder_zooming(browser):
    page = Page(browser, "")
    page.find("#save[href]")
    view, fitted = page.find("#view"), page.find("#fit").text
    ActionChains(browser).move_to_element(view).double_click().perform()
    assert page.find("#fit").text != fitted and page.find("#divider").get_property("value") == "50"
    page.find("#fit").click()
    ActionChains(browser).move_to_element(view).scroll_from_origin(ScrollOrigin.from_element(view), 0, -100).perform()
    page.wait(lambda: page.find("#fit").text != fitted)
    ActionChains(browser).drag_and_drop_by_offset(view, 100, 0).perform()
    assert float(page.find("#divider").get_property("value")) > 55


def test_a_pinch_on_the_divider_zooms(browser):
    page = Page(browser, "")
    page.find("#save[href]")
    view, fitted = page.find("#view"), page.find("#fit").text
    actions = ActionBuilder(browser)
    for name, side in ("one", 1), ("other", -1):
        finger = actions.add_pointer_input("touch", name)
        finger.create_pointer_move(0, 10 * side, 0, view)
        finger.create_pointer_down(button=0)
        finger.create_pointer_move(50, 90 * side, 0, view)
        finger.create_pointer_up(0)
    actions.perform()
    assert page.find("#fit").text != fitted and page.find("#divider").get_property("value") == "50"


def test_a_feathered_rim_has_the_programs_edges(browser, expected, tmp_path):
    distance = np.hypot(*np.mgrid[-60:60, -60:60])
    cutout = np.dstack([np.full((120, 120, 3), (200, 120, 40)), np.interp(distance, [20, 40, 58], [255, 12, 0])])
    Image.fromarray(cutout.astype("u1")).save(tmp_path / "cutout.png")
    page = Page(browser, "mu=0.003&alpha=50000")
    page.open(tmp_path / "cutout.png")
    edges = expected("--mu 0.003 --alpha 50000 --edges e.png", "cutout.png", "e.png")
    assert np.array_equal(page.saved("[download='cutout-edges.png']"), edges)


def test_edges_are_drawn_whenever_they_are_ticked(browser):
    page = Page(browser, "mu=0.05&alpha=20")
    page.find("#save[href]")
    plain = browser.execute_script("return view.toDataURL()")
    page.find("#show-edges").click()
    browser.back()
    browser.forward()
    page.find("#save[href]")
    is_ticked = page.find("#show-edges").is_selected()
    page.wait(lambda: (browser.execute_script("return view.toDataURL()") != plain) == is_ticked)


def test_values_outside_the_sliders(browser):
    Page(browser, "mu=0").expect_message("(mu) is 0")
    page = Page(browser, "preset=denoise&strength=0.5")
    page.find("#save[href]")
    before = float(page.find("#alpha-value").get_property("textContent"))
    page.find("#alpha").send_keys(Keys.RIGHT)
    assert before > 4000 and 0.7 < float(page.find("#alpha-value").get_property("textContent")) / before < 1


@pytest.mark.parametrize("width", [1280, 420])
def test_the_sweep_pages_dialog_is_within_reach(browser, tmp_path, width):
    Image.open(ROOT / "assets/coffee.png").resize((700, 900)).save(tmp_path / "in.png")
    subprocess.run([ROOT / "build/thsmooth", "sweep", "in.png", "sweep.html"], cwd=tmp_path, check=True)
    browser.set_window_size(width, 800)
    browser.get(f"file://{tmp_path}/sweep.html")
    browser.find_element("css selector", ".cells button").click()
    right, bottom, left, lines = browser.execute_script("""return [
        document.querySelector(".view").getBoundingClientRect().right - innerWidth,
        document.querySelector("dialog form").getBoundingClientRect().bottom - innerHeight,
        Math.min(...[...document.querySelectorAll(".view")].map((view) => view.getBoundingClientRect().left)),
        [...document.querySelectorAll(".option")].map((option) => option.getClientRects().length)]""")
    browser.set_window_size(1280, 800)
    assert bottom <= 0 <= left and right <= 0 and set(lines) == {1}


def test_the_address_takes_any_setting_and_an_idle_one_is_named(browser, picture, expected, tmp_path):
    page = Page(browser, "alpha=30&wrap=x&soft=1&objects=1")
    page.open(tmp_path / "in.png")
    assert share_that_differs(page.saved("[download='in-smooth.png']"), expected("--alpha 30 --wrap=x --soft")) < 0.01
    assert page.find("#command").text.endswith("--alpha 30 --soft --wrap=x --objects")
    page.expect_message("objects does nothing without “Merge into regions”")


def test_a_waiting_save_keeps_the_look_of_its_click(browser, downloads, picture, expected, tmp_path):
    page = Page(browser, "mu=0.05&alpha=20")
    page.open(tmp_path / "in.png")
    page.find("[download='in-smooth.png'][href]")
    browser.execute_script("arguments[0].click(); arguments[1].click(); arguments[2].click();",
                           page.find("[value=enhance]"), page.find("#save"), page.find("[value=cartoon]"))
    page.open(ROOT / "assets/portrait.jpg")
    page.wait((downloads / "in-smooth.png").exists)
    saved = np.array(Image.open(downloads / "in-smooth.png").convert("RGBA"), int)
    assert share_that_differs(saved, expected("--preset enhance")) < 0.01


def test_a_control_that_cannot_act_is_disabled(browser):
    def disabled(settings):
        Page(browser, settings).find("#save[href]")
        return browser.execute_script(
            "return [...document.querySelectorAll(':disabled, [aria-disabled=true]')].map(({ id }) => id)")

    assert disabled("preset=hdr") == ["show-drawing", "regions", "colours", "save-drawing"]
    assert disabled("preset=cartoon&mu=0.01&alpha=20") == ["strength"] and disabled("preset=cartoon&mu=0.01") == []


def test_what_the_program_would_refuse_is_left_out_of_the_address(browser):
    page = Page(browser, "preset=cartoon&strength=0&regions=2.5")
    page.expect_message("(regions) is 2.5")
    assert page.find("#command").text.endswith("coffee-smooth.png --preset cartoon")


@pytest.mark.parametrize("orientation", [2, 6, 7])
def test_a_webp_is_turned_as_its_exif_says(browser, picture, expected, tmp_path, orientation):
    exif = Image.Exif()
    exif[0x112] = orientation
    Image.fromarray(picture).save(tmp_path / "turned.webp", lossless=True, exif=exif)
    page = Page(browser, "preset=exact")
    page.open(tmp_path / "turned.webp")
    assert np.array_equal(page.saved("[download='turned-smooth.png']"), expected("--preset exact", "turned.webp"))


def test_space_saves_and_a_slider_gets_its_scale_back(browser, downloads):
    page = Page(browser, "preset=denoise&strength=0.5")
    page.find("#save[href]")
    assert float(page.find("#alpha").get_attribute("min")) < -3.5
    page.find("[value=cartoon]").click()
    page.wait(lambda: page.find("#alpha").get_attribute("min") == "-3.5")
    page.find("#save-drawing[role=button]").send_keys(Keys.SPACE)
    page.wait((downloads / "coffee-drawing.svg").exists)
