import os
import select

from hil import kiss
from hil.gateway import Line


def plug_in(link):
    board, device = os.openpty()
    link.unlink(missing_ok=True)
    link.symlink_to(os.ttyname(device))
    os.close(device)
    return board


def test_a_port_that_vanishes_is_opened_again(tmp_path):
    link = tmp_path / "ttyUSB"
    board = plug_in(link)
    line = Line(str(link), 115200)
    os.close(board)
    link.unlink()
    assert line.read() == []
    line.write(b"lost")
    assert line.descriptor is None

    board = plug_in(link)
    line.write(b"\r\n\x03\x11")
    assert select.select([board], [], [], 120)[0]
    assert os.read(board, 100) == kiss.frame(b"\r\n\x03\x11")
    line.close()
    os.close(board)
