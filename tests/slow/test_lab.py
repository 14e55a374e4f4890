"""`make lab`, in Chromium: open a chapter, change a parameter, run it, see the new figure."""

import json
import os
import re
import secrets
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from browsing import chromium
from nbformat.v4 import new_output
from playwright.sync_api import expect

from sfp._runner.notebooks import read
from stored_outputs import for_storing, pictures

ROOT = Path(__file__).parents[2]
PATIENCE = 180  # seconds, for a busy machine
ADDRESS = re.compile(r"http://127\.0\.0\.1:\d+/")


@pytest.fixture
def lab(tmp_path):
    """The address and token of a server. It gets a copy of the notebooks, as it saves them."""
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    # The user has a kernel of the same name, which would not start.
    decoy = tmp_path / "data/kernels/python3/kernel.json"
    decoy.parent.mkdir(parents=True)
    decoy.write_text(
        json.dumps({"argv": ["false"], "display_name": "Not ours"}), encoding="utf-8"
    )
    environment = os.environ | {
        "JUPYTER_CONFIG_DIR": str(tmp_path / "config"),
        "JUPYTER_DATA_DIR": str(tmp_path / "data"),
        "JUPYTER_RUNTIME_DIR": str(tmp_path / "runtime"),
        "JUPYTER_TOKEN": secrets.token_hex(),
    }
    options = (
        f"--no-browser --allow-root --ip=127.0.0.1 --ServerApp.root_dir={tmp_path}"
        " --LabApp.extension_manager=readonly"  # the usual one asks the network for a list
    )
    log = tmp_path / "log"
    with log.open("w", encoding="utf-8") as output:
        server = subprocess.Popen(
            ["make", "lab", f"ARGS={options}"],
            cwd=ROOT,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        deadline = time.monotonic() + PATIENCE
        while not (found := ADDRESS.search(said := log.read_text(encoding="utf-8"))):
            assert server.poll() is None and time.monotonic() < deadline, said
            time.sleep(0.2)
        yield found[0], environment["JUPYTER_TOKEN"]
    finally:
        if server.poll() is None:
            os.killpg(server.pid, signal.SIGTERM)
            server.wait()


def is_new(figure, stored):
    """Whether the picture looks unlike each stored one. Its bytes always differ."""
    shown = new_output("display_data", {"image/png": figure.get_attribute("src").split(",")[1]})
    return for_storing([shown], stored)[0].data["image/png"] not in stored


def test_a_reader_changes_a_parameter_and_sees_the_new_figure(lab):
    address, token = lab
    stored = pictures(read(ROOT / "notebooks/cq.ipynb").cells)
    with chromium() as browser:
        page = browser.new_page(viewport={"width": 1300, "height": 2000})
        page.set_default_timeout(1000 * PATIENCE)
        wait = {"timeout": 1000 * PATIENCE}
        page.route(lambda url: not url.startswith(address), lambda route: route.abort())
        page.goto(f"{address}?token={token}")
        page.locator(".jp-DirListing-item", has_text="cq.ipynb").dblclick()

        notebook = page.locator(".jp-Notebook")
        figures = notebook.locator(".jp-RenderedImage img")
        expect(figures).to_have_count(len(stored), **wait)
        expect(notebook.locator("blockquote", has_text="Algorithm").first).to_be_attached(
            **wait
        )
        expect(notebook.locator("mjx-container").first).to_be_visible(**wait)
        expect(notebook.locator(".jp-InputPlaceholder").first).to_be_visible()

        expect(page.locator(".jp-StatusBar-Widget")).to_contain_text("| Idle", **wait)
        notebook.locator(".jp-CodeCell .cm-content").first.click()
        page.keyboard.press("ControlOrMeta+End")
        page.keyboard.insert_text("\nfraction = 0.9\nimport sys; print(sys.prefix)")
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        outputs = notebook.locator(".jp-OutputArea-output")
        expect(outputs.first).to_have_text(str(ROOT / ".venv"), **wait)
        expect(notebook.locator(".jp-InputPrompt", has_text="*")).to_have_count(0, **wait)
        # A folded cell shows no prompt, so wait for its figure. The stepper's still is gone.
        expect(figures).to_have_count(len(stored) - 1, **wait)

        expect(outputs.nth(1)).to_contain_text("The text describes another run")
        expect(outputs.filter(has_text="Traceback")).to_have_count(0)
        expect(notebook.locator(".sfp-stepper input").first).to_be_visible()
        new = [figure for figure in figures.all() if is_new(figure, stored)]
        new[0].scroll_into_view_if_needed()
        expect(new[0]).to_be_in_viewport()
