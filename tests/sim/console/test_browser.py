"""A rehearsal, played by clicking in Chromium."""

import json
import tomllib

import pytest
import tomli_w
from playwright.sync_api import expect

import sim
from sim.scenario.shipped import locate
from tests.sim.console.seats import BROWSER, PATIENCE_S, chromium, live

NAME = "<script>alert(1)</script><img src=x>"
VICTIM = f"{NAME}-3"


def unscripted(folder):
    """The shipped stuck thruster, without its fault, and with a name that would be markup."""
    document = tomllib.loads(locate("rehearse-thruster").read_text().replace('"cube', f'"{NAME}'))
    del document["fault"]
    (folder / "case.toml").write_text(tomli_w.dumps(document | {"duration": "110 min"}))
    return folder / "case.toml"


def seat(browser, address, troubles):
    page = browser.new_page(viewport={"width": 1600, "height": 900})
    page.set_default_timeout(1000 * PATIENCE_S)
    page.on("pageerror", troubles.append)
    page.on("dialog", troubles.append)
    page.on("request", lambda request: request.url.startswith(address.partition("#")[0]) or troubles.append(request))
    page.goto(address)
    expect(page.locator("#briefing")).to_contain_text("Keep the ring whole")
    page.get_by_role("button", name="Close").click()
    return page


def skip(page, to):
    page.fill("#skip-to", to)
    page.get_by_role("button", name="Skip to", exact=True).click()
    expect(page.locator("#clock")).to_have_text(f"T+ {to}")


@pytest.mark.skipif(not BROWSER, reason="neither chromium nor google-chrome is on the PATH")
def test_a_fault_is_seen_at_the_next_pass_cured_by_command_and_replayed(tmp_path):
    expect.set_options(timeout=1000 * PATIENCE_S)
    troubles = []
    with live(unscripted(tmp_path), tmp_path, "--paused") as ops, chromium() as browser:
        operator, instructor = (seat(browser, address, troubles) for address in ops.addresses.values())
        expect(operator.locator("#instructor")).to_be_hidden()

        skip(instructor, "00:20:15")
        instructor.select_option("#fault-target", VICTIM)
        instructor.select_option("#fault-kind", "thruster-stuck-open")
        instructor.fill("#fault-duration", "5 min")
        instructor.get_by_role("button", name="Inject").click()
        expect(instructor.locator("#faults")).to_contain_text("armed")
        skip(instructor, "00:45:00")
        expect(instructor.locator("#truth")).to_contain_text("shut")

        expect(operator.locator("#clock")).to_have_text("T+ 00:45:00")
        expect(operator.locator("#contact")).to_contain_text("Out of contact")
        expect(operator.locator("#tally")).to_have_text("No alarms")
        row = operator.locator("#fleet tr", has=operator.get_by_text(VICTIM, exact=True))
        expect(row).to_contain_text("healthy30 min")

        instructor.click("#skip")
        expect(instructor.locator("#clock")).to_contain_text("T+ 00:46:0")
        skip(instructor, "00:47:00")
        expect(operator.locator("#alarms")).to_contain_text(f"{VICTIM} status is adrift")
        expect(operator.locator("#alarms")).to_contain_text("thruster-stuck-open")
        operator.click("#acknowledge-all")
        expect(operator.locator("#tally")).to_have_text("1 alarm, 0 new")

        row.locator("td").first.click()
        operator.select_option("#command-name", "burn")
        operator.locator("[name=direction]").nth(1).fill("1")
        operator.fill("[name=duration]", "1 s")
        operator.get_by_role("button", name="Send").click()
        expect(operator.locator("#confirm")).to_contain_text(f"Hazardous: burn to {VICTIM}")
        operator.click("#confirm-yes")
        expect(operator.locator("#command-answer")).to_have_text("Queued as #1.")
        operator.select_option("#command-name", "set")
        operator.fill("[name=name]", "health.retry")
        operator.fill("[name=value]", "-1")
        operator.get_by_role("button", name="Send").click()
        expect(operator.locator("#command-answer")).to_contain_text("out of range")
        operator.fill("[name=value]", "60")
        operator.get_by_role("button", name="Send").click()
        expect(operator.locator("#command-answer")).to_have_text("Queued as #2.")

        operator.reload()
        expect(operator.locator("#commands .chip")).to_have_text(["queued", "queued"])
        skip(instructor, "00:49:00")
        expect(operator.locator("#commands .chip")).to_have_text(["executed", "failed"])
        expect(operator.locator("#commands")).to_contain_text("the isolation valve is shut")
        expect(operator.locator("#plot .legendtext").nth(2)).to_have_text(VICTIM)
        operator.click("#acknowledge-all")
        expect(operator.locator("#tally")).to_contain_text("0 new")

        skip(instructor, "01:45:00")
        expect(operator.locator("#tally")).to_have_text("No alarms")
        assert [page.locator("img, body script").count() for page in (operator, instructor)] == [0, 0]
        instructor.select_option("#speed", "1000")
        instructor.click("#pause")
        assert ops.process.wait(PATIENCE_S) == 0, ops.log.read_text()
        assert not troubles

        operator.goto((ops.folder / "debrief.html").as_uri())
        expect(operator.locator("section", has_text="To detect")).to_contain_text(VICTIM)
        assert operator.locator("main img").count() == 0

    (incident,) = json.loads((ops.folder / "debrief.json").read_text())["incidents"]
    assert incident["alarm_s"] == pytest.approx(2770, abs=5) and incident["acknowledged_s"] == 2820
    assert 2820 < incident["executed_s"] < incident["recovered_s"] < 4500
    replay = sim.replay(ops.folder)
    assert replay.difference is None and replay.digest == sim.open_run(ops.folder).digest
