"""Past each limit the command refuses by name, under a cap on memory and on processor time."""

import resource

import pytest

from tests.rig import craft, volery

LINE = {"shape": "line", "spacing": 10}


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2 * 2**30,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


def refusal(path):
    done = volery("run", path, cwd=path.parent, preexec_fn=capped)
    assert done.returncode == 2 and "Traceback" not in done.stderr, done.stderr[-2000:]
    return done.stderr


@pytest.mark.parametrize(
    ("text", "words"),
    [
        pytest.param("a = " + "[" * 10**6, "nested more than 32", id="lists"),
        pytest.param("x = {b = 1, a" + ' . "a"' * 10**6 + " = 1}", "nested more than 32", id="dotted key"),
        pytest.param("#" * 17 * 2**20, "limit of 16 MiB", id="file size"),
    ],
)
def test_a_file_past_a_limit(tmp_path, text, words):
    (tmp_path / "big.toml").write_text(text)
    assert words in refusal(tmp_path / "big.toml")


@pytest.mark.parametrize(
    ("spacecraft", "keys", "words"),
    [
        (craft(count=10**12), {}, "count = 1000000000000"),
        (craft(uploads={"every": "1 ns"}), {}, "at least 0.001 s"),
        (craft(), {"duration": "99 year", "record": {"every": 1}}, "the limit is 2,000,000,000"),
        (craft(count=9000, place=LINE), {"links": {"edges": [["a", "a"]]}}, "the limit is 4,000,000"),
        (
            craft(count=9000, place=LINE, software="ring"),
            {"links": {"topology": "range", "range": "1000 km"}},
            "links.range",
        ),
    ],
)
def test_a_scenario_past_a_limit(rig, spacecraft, keys, words):
    assert words in refusal(rig.write(spacecraft, **keys))
