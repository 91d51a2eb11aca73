"""Sensors, clocks and thrusters, with their errors."""
