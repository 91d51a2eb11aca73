"""Orbital mathematics, shared by flight software and the simulator."""
