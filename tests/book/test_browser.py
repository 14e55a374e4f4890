"""Open the built book in Chromium, as a reader on a phone with no network would."""

import re
import shutil
from functools import cache
from html import unescape
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
import yaml
from browsing import serve
from playwright.sync_api import expect

from sfp import plots

ROOT = Path(__file__).parents[2]
HTML = ROOT / "_build" / "html"
TOC = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))
CHAPTERS = [chapter for part in TOC["parts"] for chapter in part["chapters"]]
PAGES = [TOC["root"], *(p["file"] for c in CHAPTERS for p in [c, *c.get("sections", [])])]
PAGES += ["search", "genindex", "py-modindex", "prf-prf", "_modules/sfp/problem"]
PHONE = {"width": 400, "height": 800}

INSPECT = """() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const text = (document.querySelector("article") || document.body).cloneNode(true);
  text.querySelectorAll("pre, code, mjx-container, script").forEach((node) => node.remove());
  return {
    overflow: [document.documentElement.scrollWidth].filter((width) => width > 400),
    image: all("img").filter((image) => !image.naturalWidth).map((image) => image.src),
    unrendered: all(".math:not(:has(mjx-container))").map((m) => m.textContent),
    erroneous: all("mjx-merror, mjx-mtext[style*='red']").map((m) => m.parentNode.outerHTML),
    markup: text.textContent.match(/\\$|\\\\[a-zA-Z(]+|:::|\\{(eq|ref|cite|prf)\\b/g) || [],
    squeezed: all("article td").filter((cell) =>
      cell.parentNode.cells.length > 2 && cell.innerText.length > 60 && cell.offsetWidth < 160
    ).map((cell) => cell.innerText),
    cut: all("article table").filter((table) => {
      let box = table;
      while (box && getComputedStyle(box).overflowX === "visible") box = box.parentElement;
      const overflows = box?.scrollWidth > box?.clientWidth + 1;
      return overflows && getComputedStyle(box).overflowX !== "auto";
    }).map((table) => table.innerText),
  };
}"""


@pytest.fixture(scope="module")
def tab(browser):
    """One tab for all the tests: a new one would compile the theme and MathJax afresh."""
    return browser.new_page(viewport=PHONE, reduced_motion="reduce")


@pytest.fixture
def page(tab):
    yield tab
    tab.set_viewport_size(PHONE)


@cache
def anchors(path):
    return set(
        map(unescape, re.findall(r'<[^<>]*?\sid="([^"]*)"', path.read_text(encoding="utf-8")))
    )


def leads_somewhere(href, folder):
    url = urlsplit(href)
    target = folder / unquote(url.path).lstrip("/")
    return target.is_file() and (not url.fragment or unquote(url.fragment) in anchors(target))


def faults(page, site, folder, name):
    """What is wrong with one page, by kind."""
    found = {"network": [], "missing": [], "script": []}
    listeners = {
        "request": lambda r: (
            r.url.startswith((site, "data:")) or found["network"].append(r.url)
        ),
        "response": lambda r: r.status >= 400 and found["missing"].append(r.url),
        "pageerror": lambda error: found["script"].append(str(error)),
    }
    for event, listener in listeners.items():
        page.on(event, listener)
    page.goto(f"{site}{name}.html")
    page.evaluate("document.querySelectorAll('details').forEach((d) => d.open = true)")
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate("document.fonts.ready.then(() => {})")
    links = page.evaluate("[...new Set([...document.links].map((a) => a.href))]")
    found["link"] = [a for a in links if a.startswith(site) and not leads_somewhere(a, folder)]
    found |= page.evaluate(INSPECT)
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    return {kind: items for kind, items in found.items() if items}


@pytest.mark.parametrize("name", PAGES)
def test_page(page, site, name):
    assert faults(page, site, HTML, name) == {}
    steppers = page.locator("figure:has(figcaption) .sfp-stepper").all()
    assert len(steppers) == page.locator(".sfp-stepper").count()
    for stepper in steppers:
        step_through(page, stepper)


def test_each_kind_of_fault_is_seen(page, site, tmp_path):
    shutil.copytree(HTML / "_static/mathjax", tmp_path / "mathjax")
    with serve(tmp_path) as here, serve(tmp_path) as elsewhere:
        (tmp_path / "bad.html").write_text(
            f"""<script src="mathjax/tex-chtml.js"></script>
            <script src="{elsewhere}a.js"></script>
            <script>nonsense()</script><img src="none.png"><a href="#nowhere">x</a>
            <p class="math">x</p><p class="math">\\(\\nosuchmacro\\)</p>
            <div style="width: 500px">wide</div>
            <article style="width: 50px; overflow: hidden">$x$
            <table><tr><td>one<td>two<td>{"word " * 20}</table></article>""",
            encoding="utf-8",
        )
        kinds = "network missing script link overflow image"
        kinds += " unrendered erroneous markup squeezed cut"
        assert set(faults(page, here, tmp_path, "bad")) == set(kinds.split())


@pytest.mark.parametrize(
    "words, title",
    [
        ("beamlets", "Radiotherapy"),
        ("IMRT", "Radiotherapy"),
        ("warm start", "Solve your own problem"),
    ],
)
def test_search(page, site, words, title):
    page.goto(f"{site}book/bibliography.html")
    page.locator("button.search-button:visible").first.click()
    page.locator("input[type=search]:visible").fill(words)
    page.keyboard.press("Enter")
    leading = page.locator("#search-results li:nth-child(-n + 5) > a")
    expect(leading.filter(has_text=title).first).to_be_visible()


def test_a_pages_contents_are_in_reach_on_every_screen(page, site):
    page.goto(f"{site}book/api/sets.html")
    link = page.locator(".bd-sidebar-secondary a", has_text="A set of your own")
    for width in 1600, 1599, 1280, 1200:
        page.set_viewport_size({"width": width, "height": 800})
        expect(link).to_be_in_viewport()
    for width in 1199, 992, 400:
        page.set_viewport_size({"width": width, "height": 800})
        page.locator(".secondary-toggle:visible").click()
        expect(link).to_be_in_viewport()
        page.locator(".overlay-secondary").click(position={"x": 50, "y": 400})
        expect(link).not_to_be_in_viewport()


def test_an_address_on_the_index_leads_to_the_entry_and_its_source(page, site):
    page.goto(f"{site}book/api.html#sfp.Problem.from_blocks")
    page.wait_for_url("**/api/problems.html#sfp.Problem.from_blocks")
    page.locator(":target").get_by_role("link", name="[source]").click()
    expect(page.locator(":target")).to_contain_text("def from_blocks(")


def test_phone_menu(page, site):
    page.goto(f"{site}book/index.html")
    link = page.locator(".bd-sidebar-primary a", has_text="The ledger")
    expect(link).not_to_be_in_viewport()
    page.locator(".primary-toggle:visible").first.click()
    link.click()
    expect(page.locator("article h1")).to_contain_text("The ledger")


def step_through(page, stepper):
    """Use each control, by mouse and by keyboard, and see which picture shows."""
    frames = stepper.locator("img")
    count = frames.count()

    def shows(k):
        expect(stepper.locator("img:visible")).to_have_count(1)
        expect(frames.nth(k)).to_be_visible()
        expect(stepper.locator("output")).to_have_text(f"{k + 1} of {count}")
        assert frames.nth(k).evaluate("(image) => image.decode().then(() => image.width)") > 200

    shows(0)
    stepper.get_by_role("button", name="Next").click()
    shows(1)
    page.keyboard.press("Shift+Tab")
    for key, k in [
        ("ArrowLeft", 0),
        ("End", count - 1),
        ("Tab", count - 1),
        ("Enter", count - 1),
    ]:
        page.keyboard.press(key)
        shows(k)
    stepper.get_by_role("button", name="Back").click()
    shows(count - 2)


def test_a_stepper_needs_nothing_from_its_page(browser):
    markup = plots.stepper(lambda ax, k: ax.plot([0, k]), 3, "Lines")._repr_html_()
    page = browser.new_page(viewport=PHONE, offline=True)
    # JupyterLab, too, inserts an output in this way, and may show one twice.
    page.evaluate("(markup) => document.body.innerHTML = markup + markup", markup)
    for stepper in (page.locator(".sfp-stepper").first, page.locator(".sfp-stepper").last):
        step_through(page, stepper)


def built_pages():
    return "".join((HTML / f"{name}.html").read_text(encoding="utf-8") for name in PAGES)


def test_the_book_has_steppers_to_test(site):
    assert 'class="sfp-stepper"' in built_pages()


def test_equations_and_references_to_them_have_a_dash(site):
    html = built_pages()
    for tag in '<span class="eqno">', '<a class="reference[^>]*#equation-[^>]*>':
        numbers = re.findall(f"{tag}([^<]*)", html)
        assert numbers and [n for n in numbers if not re.fullmatch(r"\(\d+-\d+\)", n)] == []
