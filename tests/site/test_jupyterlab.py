"""A figure with sliders in a real JupyterLab, which listens on loopback only."""

import json
import secrets
import subprocess
import sys
import time

import pytest

import slider_book
from recomputed.publishing import notebooks
from recomputed.publishing.processes import environment
from small_book import recomputed

pytest.importorskip("jupyterlab")
FOLDERS = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")


@pytest.fixture
def lab(tmp_path):
    """A small book, and the address at which JupyterLab opens its chapter."""
    root, home, token = tmp_path / "book", tmp_path / "home", secrets.token_hex()
    slider_book.create(root)
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        f"--IdentityProvider.token={token}",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", *options],
        cwd=root,
        env=environment(root) | dict.fromkeys(FOLDERS, str(home)),
    )
    try:
        wait_for(lambda: server.poll() is not None or any(home.glob("jpserver-*-open.html")))
        port = json.loads(next(home.glob("jpserver-*.json")).read_text())["port"]
        yield root, f"http://127.0.0.1:{port}/lab/tree/{slider_book.CHAPTER}?token={token}"
    finally:
        server.terminate()
        server.wait()


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_a_stored_figure_is_still_until_run_and_then_saves_as_it_was(browser, lab):
    root, address = lab
    page = browser.new_page(viewport={"width": 1200, "height": 1400})
    page.set_default_timeout(120_000)
    page.route(lambda url: not url.startswith(address.partition("/lab")[0]), lambda r: r.abort())
    page.goto(address)
    page.get_by_text("Compound growth").last.wait_for()
    page.wait_for_function("document.querySelector('.jp-RenderedImage img')?.naturalWidth > 0")
    page.wait_for_function(
        "jupyterapp.shell.currentWidget.sessionContext.session?.kernel?.status == 'idle'"
    )
    figure = page.locator("figure-sliders")
    assert figure.count() == 0

    page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells'); }")
    assert slider_book.slider_faults(figure) == []
    slider = figure.get_by_label("Rate", exact=True)
    slider.click(position={"x": 3, "y": 10})
    page.keyboard.press("ArrowUp")  # elsewhere in a notebook, this selects the cell above
    assert slider.input_value() == "1"

    page.evaluate("async () => { await jupyterapp.commands.execute('docmanager:save'); }")
    assert "version" in notebooks.read(root / slider_book.CHAPTER).metadata.language_info
    page.reload()
    assert slider_book.slider_faults(figure) == []
    for command in ("check", "test"):
        result = recomputed(root, command, "second-2001")
        assert result.returncode == 0, result.stdout
