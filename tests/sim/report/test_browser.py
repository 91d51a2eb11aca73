"""The page as Chromium draws it, which is the only test of its scripts and of how plotly reads our labels."""

import os
import shutil
import subprocess

import pytest

FLAGS = [
    *("--headless", "--no-first-run", "--use-angle=swiftshader", "--enable-unsafe-swiftshader"),
    *("--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--window-size=1200,7000", "--virtual-time-budget=5000", "--enable-logging=stderr"),
]


@pytest.mark.mission
def test_every_widget_is_drawn_without_error_and_names_stay_text(marked_up, read_page, tmp_path):
    browser = shutil.which("chromium") or shutil.which("google-chrome")
    if browser is None:
        pytest.skip("neither chromium nor google-chrome is on the PATH")
    page = marked_up.report()
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [browser, *FLAGS, *as_root, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", page.path.as_uri()]
    result = subprocess.run(command, capture_output=True, timeout=300, check=True)
    (tmp_path / "drawn.html").write_bytes(result.stdout)
    drawn = read_page(tmp_path / "drawn.html")

    assert b"Uncaught" not in result.stderr and b"Content Security Policy" not in result.stderr
    plots = sum("js-plotly-plot" in (attributes.get("class") or "") for _, attributes in drawn.tags)
    assert plots == sum(map(len, page.widgets.values()))
    for title in ("Motion", "Formation error", "Fuel and Δv", "Link graph"):
        assert all(name in drawn.text[title] for name in marked_up.names), title
    assert "2 of 2 rows" in drawn.text["Events"]
