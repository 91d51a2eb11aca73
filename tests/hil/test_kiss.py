import pytest
from hypothesis import given
from hypothesis import strategies as st

from fsw.agent import Outputs
from hil import kiss
from hil.protocol import MAX_MESSAGE_BYTES, PING, REPLY, encode

AWKWARD = st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\x00a"), min_size=1, max_size=30).map(bytes)


@pytest.mark.parametrize(
    ("data", "crc"),
    [
        (bytes(32), 0x8A9136AA),
        (b"\xff" * 32, 0x62A8AB43),
        (bytes(range(32)), 0x46DD794E),
        (bytes(range(31, -1, -1)), 0x113FDB5C),
    ],
)
def test_crc32c_matches_rfc_3720(data, crc):
    assert kiss.crc32c(data) == crc


def test_frames_are_the_golden_bytes(golden):
    assert kiss.frame(encode(PING)) == golden["serial-ping"]
    assert kiss.frame(encode(REPLY, 1, 219, Outputs())) == golden["serial-reply"]


@given(st.lists(st.tuples(AWKWARD, AWKWARD), max_size=5), st.integers(1, 20))
def test_every_message_survives_noise_between_frames_and_any_cutting(pairs, piece):
    stream = b"".join(noise + kiss.frame(message) for noise, message in pairs)
    deframer = kiss.Deframer()
    found = [message for at in range(0, len(stream), piece) for message in deframer.feed(stream[at : at + piece])]
    assert found == [message for _, message in pairs]


def test_any_flipped_bit_costs_its_own_frame_and_no_other():
    frame = kiss.frame(b"\x01\xc0\xdb\x02")
    for bit in range(8, 8 * len(frame) - 8):
        damaged = (int.from_bytes(frame) ^ 1 << bit).to_bytes(len(frame))
        assert kiss.Deframer().feed(damaged + kiss.frame(b"next")) == [b"next"]


def test_endless_noise_is_dropped():
    deframer = kiss.Deframer()
    assert deframer.feed(b"x" * 3 * MAX_MESSAGE_BYTES) == []
    assert deframer.dropped == 1
    assert deframer.feed(kiss.frame(b"next")) == [b"next"]
