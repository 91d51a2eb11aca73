"""Messages on a serial line: KISS frames (Chepponis and Karn, 1987) that end in a CRC-32C (RFC 3720, B.4)."""

from hil.protocol import MAX_MESSAGE_BYTES

FEND, FESC, TFEND, TFESC = b"\xc0", b"\xdb", b"\xdc", b"\xdd"
DATA = b"\x00"
CRC_BYTES = 4
_LONGEST_ESCAPED = 2 * (len(DATA) + MAX_MESSAGE_BYTES + CRC_BYTES)


def _remainder(byte: int) -> int:
    for _ in range(8):
        byte = (byte >> 1) ^ (0x82F63B78 if byte & 1 else 0)
    return byte


_REMAINDERS = [_remainder(byte) for byte in range(256)]


def crc32c(data: bytes) -> int:
    crc = 0xFFFFFFFF
    for byte in data:
        crc = _REMAINDERS[(crc ^ byte) & 0xFF] ^ (crc >> 8)
    return crc ^ 0xFFFFFFFF


def frame(message: bytes) -> bytes:
    """The leading FEND ends whatever noise came before, so noise between frames costs no frame."""
    body = DATA + message + crc32c(message).to_bytes(CRC_BYTES, "big")
    return FEND + body.replace(FESC, FESC + TFESC).replace(FEND, FESC + TFEND) + FEND


class Deframer:
    """Finds the whole messages in a stream of bytes, however it is cut up."""

    def __init__(self) -> None:
        self.dropped = 0
        self._partial = b""

    def feed(self, data: bytes) -> list[bytes]:
        *frames, self._partial = (self._partial + data).split(FEND)
        if len(self._partial) > _LONGEST_ESCAPED:
            self._partial = b""
            self.dropped += 1
        messages = []
        for escaped in filter(None, frames):
            body = escaped.replace(FESC + TFEND, FEND).replace(FESC + TFESC, FESC)
            message, crc = body[1:-CRC_BYTES], body[-CRC_BYTES:]
            if message and body.startswith(DATA) and crc32c(message) == int.from_bytes(crc, "big"):
                messages.append(message)
            else:
                self.dropped += 1
        return messages
