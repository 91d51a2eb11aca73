import stat

import pytest

from hil import keys
from hil.command import main
from hil.errors import SetupError
from hil.sockets import checked_address


@pytest.mark.parametrize("host", ["127.0.0.1", "127.8.9.1", "[::1]"])
def test_loopback_needs_no_protection(host):
    assert checked_address("--listen", f"tcp://{host}:7000", protected=False) == f"tcp://{host}:7000"


@pytest.mark.parametrize("host", ["0.0.0.0", "*", "[::]", "eth0", "localhost.invalid", "127.0.0.1.invalid"])
def test_any_other_address_needs_keys_or_insecure(host):
    """Only the text is judged here: no socket is opened."""
    with pytest.raises(SetupError, match="--insecure"):
        checked_address("--listen", f"tcp://{host}:7000", protected=False)
    assert checked_address("--listen", f"tcp://{host}:7000", protected=True) == f"tcp://{host}:7000"


@pytest.mark.parametrize(
    "address", ["127.0.0.1:1", "tcp://127.0.0.1", "tcp://127.0.0.1:99999", "tcp://127.0.0.1:1;a:2"]
)
def test_what_is_no_address_is_refused(address):
    with pytest.raises(SetupError, match="not an address"):
        checked_address("--connect", address, protected=True)


def test_keygen_writes_a_private_secret_and_replaces_nothing(tmp_path, capsys):
    flags = ["--keygen", "--keys", str(tmp_path), "--spacecraft", "a"]
    assert main(flags, "node") == 0
    assert stat.S_IMODE((tmp_path / "node-a.key_secret").stat().st_mode) == 0o600
    pair = keys.key_pair(tmp_path, "a")
    assert keys.public_key(tmp_path, "a") == pair[0]
    assert pair[1] not in (tmp_path / "node-a.key").read_bytes()
    assert main(flags, "node") == 2
    assert "exists already" in capsys.readouterr().err
    assert keys.key_pair(tmp_path, "a") == pair


@pytest.mark.parametrize("content", [b"", b"\xff\xfe", b'public-key = "short"', b"public-key"])
def test_a_damaged_key_is_named(tmp_path, content):
    (tmp_path / "simulator.key").write_bytes(content)
    with pytest.raises(SetupError, match=r"simulator\.key: it is not a CURVE key"):
        keys.public_key(tmp_path, None)


@pytest.mark.parametrize(
    ("flags", "text"),
    [
        ([], "either --software or --serial"),
        (["--software", "nothing"], "no such program"),
        (["--software", "no_such_module:Agent"], "ModuleNotFoundError"),
        (["--software", "idle", "--keys", "{tmp}"], "node-a.key_secret: it is missing"),
        (["--software", "idle", "--wait", "nan"], "not a time"),
        (["--serial", "{tmp}/tty"], "cannot be used at 115200 baud"),
        (["--keygen", "--keys", "{tmp}", "--spacecraft", "../a"], "without slashes"),
    ],
)
def test_bad_flags_exit_with_2_before_connecting(tmp_path, capsys, flags, text):
    flags = [flag.format(tmp=tmp_path) for flag in flags]
    assert main(["--connect", "tcp://127.0.0.1:*", "--spacecraft", "a", *flags], "node") == 2
    assert text in capsys.readouterr().err
