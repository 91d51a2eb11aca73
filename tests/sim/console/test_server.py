"""`volery ops` through its sockets: who may do what, what is refused, and the Python client."""

import http.client
import json
import signal
import socket
import struct
from urllib.parse import urlsplit

import pytest

import sim
from sim.console.actions import ALLOWED
from sim.console.live import Options, rehearse
from tests.rig import COMMAND, Rig, craft, volery
from tests.sim.console.seats import BELOW, PATIENCE_S, free_port, live, running, telecommand

SECRET = "the valve will stick"
NOTE = {"text": "x"}


@pytest.fixture(scope="module")
def ops(tmp_path_factory):
    home = tmp_path_factory.mktemp("ops")
    fault = {"kind": "thruster-degraded", "target": "a", "at": 1}
    keys = {"duration": "1 h", "ground_station": [BELOW], "rehearsal": {"solution": SECRET}, "fault": [fault]}
    with live(Rig(home).write(craft("a"), craft("b", 1000.0), **keys), home, "--paused", "--ccsds", 0) as started:
        started.instructor.skip(5)
        yield started


def call(ops, role, path, body=None, **headers):
    address = urlsplit(ops.addresses.get(role, ops.addresses["operator"] + "x"))
    connection = http.client.HTTPConnection(address.hostname, address.port, timeout=PATIENCE_S)
    headers = {"Authorization": f"Bearer {address.fragment.partition('=')[2]}"} | headers
    body = json.dumps(body) if isinstance(body, dict) else body
    connection.request("GET" if body is None else "POST", path, body, headers)
    response = connection.getresponse()
    answer = response.status, response.read().decode()
    connection.close()
    return answer


def test_the_operators_token_reaches_no_truth_and_none_of_the_instructors_routes(ops):
    for view in ("truth", "setup"):
        assert call(ops, "operator", f"/api/instructor/{view}")[0] == 403
        assert call(ops, "instructor", f"/api/instructor/{view}")[0] == 200
    for action in ALLOWED["instructor"].keys() - ALLOWED["operator"].keys():
        assert call(ops, "operator", f"/api/instructor/{action}", {})[0] == 403
        assert call(ops, "operator", f"/api/operator/{action}", {})[0] == 404
    assert call(ops, "operator", "/api/operator/truth")[0] == 404
    seen = "".join(call(ops, "operator", f"/api/operator/{view}")[1] for view in ("setup", "state", "events"))
    assert ops.instructor.truth()["fleet"][0]["faults"] == ["thruster-degraded"]
    assert "fuel_gauge_kg" in seen and "degraded" not in seen and SECRET not in seen


def test_a_wrong_token_origin_or_host_name_is_refused(ops):
    assert call(ops, "nobody", "/api/operator/state")[0] == 401
    assert call(ops, "operator", "/api/operator/state", Authorization="")[0] == 401
    for headers in ({"Origin": "http://other.example"}, {"Origin": "null"}, {"Host": "other.example"}, {"Host": "["}):
        assert call(ops, "instructor", "/api/operator/note", NOTE, **headers)[0] == 403
        assert call(ops, "instructor", "/", **headers)[0] == 403
    assert call(ops, "operator", "/api/operator/note", NOTE, Host="localhost:1", Origin="http://localhost:1")[0] == 200
    assert call(ops, "operator", "/../server.py")[0] == 404


@pytest.mark.parametrize(
    ("body", "status", "reason"),
    [
        ("{", 400, "not sound JSON"),
        ("[]", 400, "must be a JSON object"),
        (b"\xff\xfe\xfd", 400, "not sound JSON"),
        ('{"at": NaN}', 400, "not a number"),
        ('{"name": "\\ud800"}', 400, "not sound JSON"),
        ("[" * 5000, 400, "not sound JSON"),
        ({"spacecraft": "a"}, 400, "name: it is missing"),
        ({"spacecraft": "a" * 20_000}, 413, "limit of 16384 bytes"),
    ],
    ids=range(8),
)
def test_a_malformed_or_oversized_command_is_refused_with_a_reason(ops, body, status, reason):
    got, text = call(ops, "operator", "/api/operator/command", body)
    assert got == status and reason in json.loads(text)["error"]


def test_a_command_that_is_sent_again_is_queued_once_and_is_on_disk(ops):
    given = {"spacecraft": "b", "name": "observe", "key": "once"}
    first, second = (call(ops, "operator", "/api/operator/command", given) for _ in range(2))
    assert first == second and first[0] == 200
    assert (ops.folder / "actions.jsonl").read_text().count('"once"') == 1
    assert call(ops, "operator", "/api/operator/command", given | {"spacecraft": "a"})[0] == 400


def test_the_clock_runs_on_while_browsers_stall_in_mid_request_and_mid_answer(ops):
    address = urlsplit(ops.addresses["operator"])
    head = f"HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {address.fragment.partition('=')[2]}\r\n"
    requests = (f"GET /plotly.min.js {head}\r\n" * 3, f"POST /api/operator/note {head}Content-Length: 99\r\n\r\n{{")
    stalled = [socket.create_connection((address.hostname, address.port)) for _ in requests]
    for connection, request in zip(stalled, requests, strict=True):
        connection.sendall(request.encode())
    start_s = ops.operator.state()["t"]
    ops.instructor.speed(5)
    ops.instructor.resume()
    ops.operator.wait(lambda: ops.operator.state()["t"] > start_s + 3, PATIENCE_S)
    ops.instructor.pause()
    for connection in stalled:
        connection.close()


def test_a_procedure_commands_and_reads_telemetry_from_python(ops):
    operator, instructor = ops.operator, ops.instructor
    with pytest.raises(sim.InputError, match="hazardous"):
        operator.command("b", "burn", direction=[0, 0, 1], duration="10 s")
    instructor.bookmark("before")
    (number,) = operator.command("b", "burn", direction=[0, 0, 1], duration="10 s", confirm=True)
    assert operator.status(number)["status"] == "queued"
    instructor.skip(operator.state()["t"] + 50)
    assert operator.status(number)["status"] == "executed" == operator.events()[-1]["kind"].removeprefix("command-")
    fuel = operator.telemetry("b")["fuel_gauge_kg"]
    assert fuel["value"] == pytest.approx(0.3 - 10 * 0.5 / (285 * 9.80665)) and 0 < fuel["age"] < 33
    assert operator.history("b", "fuel_gauge_kg")[0] == (0, 0.3)
    instructor.rewind("before")
    assert instructor.truth()["fleet"][1]["fuel_kg"] == 0.3
    with pytest.raises(sim.InputError, match="instructor's"):
        operator.pause()


def test_ccsds_commands_are_answered_and_bring_telemetry(ops):
    with socket.socket(type=socket.SOCK_DGRAM) as ground:
        ground.settimeout(PATIENCE_S)
        ground.connect(("127.0.0.1", int(ops.printed(r"udp://127.0.0.1:(\d+)"))))

        def receive(apid, content):
            while ((packet := ground.recv(2000))[1], packet[14]) != (apid, content):
                pass
            return packet[15:-2]

        for packet, words in ((b"\0" * 60_000, b"it has 60000 bytes"), (telecommand(1, "burn", bytes(34)), b"above 0")):
            ground.send(packet)
            assert words in receive(0, 5)
        assert struct.unpack_from(">d", receive(1, 0)) == (0.3,)
        ground.send(telecommand(1, "observe", b"\0\1"))
        (number,) = struct.unpack_from(">I", receive(0, 5))
        assert ops.operator.status(number)["arguments"] == {"on": True}


def test_a_busy_port_is_refused_before_any_folder_is_made(ops, tmp_path):
    busy = urlsplit(ops.addresses["operator"]).port
    done = volery("ops", ops.folder, "--port", busy, "--out", tmp_path / "run")
    assert done.returncode == 2 and "Choose another --port" in done.stderr and not (tmp_path / "run").exists()


@pytest.mark.parametrize(
    ("options", "reason"), [({"host": "0.0.0.0"}, "name the one address"), ({"speed": 0}, "--speed 0")]
)
def test_a_bad_flag_is_refused(rig, options, reason):
    with pytest.raises(sim.InputError, match=reason):
        rehearse(sim.load(rig.write(craft())), lambda: rig.folder / "run", Options(**options), print)


def test_a_board_obeys_the_console_ctrl_c_ends_it_and_it_replays_without_the_board(rig):
    address = f"tcp://127.0.0.1:{free_port()}"
    path = rig.write(craft("a"), duration="1 h", ground_station=[BELOW])
    flags = ("--paused", "--board", "a", "--listen", address, "--timeout", PATIENCE_S)
    node = [*COMMAND, "node", "--connect", address, "--spacecraft", "a", "--software", "idle"]
    with live(path, rig.folder, *flags) as ops, running(node, rig.folder / "node.log"):
        ops.operator.command("a", "burn", direction=[0, 1, 0], duration=3, confirm=True)
        ops.instructor.skip(20)
        with pytest.raises(sim.InputError, match="no bookmarks"):
            ops.instructor.bookmark("x")
        ops.process.send_signal(signal.SIGINT)
        assert ops.process.wait(PATIENCE_S) == 0
    run = sim.open_run(ops.folder)
    assert run.metrics["remote_steps"] == 2 and run.spacecraft["a"]["delta_v_m_s"] == pytest.approx(0.25, rel=0.01)
    assert (ops.folder / "debrief.html").is_file() and sim.replay(ops.folder).difference is None
