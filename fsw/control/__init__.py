"""Turning errors into thruster pulses."""
