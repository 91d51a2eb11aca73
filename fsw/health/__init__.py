"""Noticing faults, in this spacecraft and in others, and living with them."""
