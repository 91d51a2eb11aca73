"""Time scales, reference frames and the positions of the Sun and the Moon."""
