"""A real Yamcs, started from the folder that `volery yamcs` writes."""

import os
import shutil
import socket
from datetime import UTC, datetime, timedelta

import pytest
from yamcs.client import YamcsClient, YamcsError

import sim
from sim.console.yamcs import write_configuration
from tests.rig import G0, craft, volery
from tests.sim.console.seats import BELOW, PATIENCE_S, free_port, live, running, until

QUICK_START = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"


@pytest.mark.skipif(not shutil.which("java"), reason="java is not on the PATH")
def test_yamcs_shows_our_telemetry_and_its_command_fires_a_thruster_in_truth(rig):
    member = craft("cube <1>", software="fsw.programs.member:Member")
    path, home = rig.write(member, craft("b", 5000.0), duration="1 h", ground_station=[BELOW]), rig.folder / "my yamcs"
    web, ccsds = free_port(), free_port(socket.SOCK_DGRAM)
    assert volery("yamcs", path, "--out", home, "--port", web, "--ccsds", ccsds).returncode == 0
    with (
        running([home / "start"], rig.folder / "yamcs.log", env=os.environ | {"JAVA_OPTS": QUICK_START}),
        live(path, rig.folder, "--paused", "--yamcs", web, "--ccsds", ccsds) as ops,
    ):
        ops.printed(r"(Yamcs: +http)")
        client = YamcsClient(f"127.0.0.1:{web}")
        client.ctx.session.trust_env = False
        processor = client.get_processor("volery", "realtime")

        def shown(name, wanted):
            def look():
                value = processor.get_parameter_value(f"/volery/{name}")
                return value if value is not None and value.eng_value == wanted else None

            return until(look)

        ops.instructor.skip(65)
        assert shown("cube__1_/status", "healthy").monitoring_result == "IN_LIMITS"
        stamp = shown("b/fix_time_s", 60).generation_time
        assert abs(stamp - datetime(2024, 3, 1, 0, 1, tzinfo=UTC)) < timedelta(milliseconds=2)

        burn = {"spacecraft": "cube__1_", "direction_z": 1.0, "duration": 4.0}
        with pytest.raises(YamcsError, match="confirm"):
            processor.issue_command("/volery/burn", args=burn)
        processor.issue_command("/volery/burn", args=burn | {"confirm": True, "time_tag_s": 75.0})
        shown("answer_id", 1)
        assert ops.instructor.truth()["fleet"][0]["delta_v_m_s"] == 0
        ops.instructor.skip(100)
        shown("cube__1_/command_status", "executed")
        shown("cube__1_/fuel_gauge_kg", pytest.approx(0.3 - 4 * 0.5 / (285 * G0)))
        ops.instructor.end()
        assert ops.process.wait(PATIENCE_S) == 0
    (fired,) = sim.open_run(ops.folder).table("burns").to_pylist()
    assert (fired["t"], fired["spacecraft"], fired["duration"], fired["fz"]) == (75, "cube <1>", 4, 0.5)

    with pytest.raises(sim.InputError, match="holds other files"):
        write_configuration(sim.load(path), home, web, ccsds)
