"""Keeping spacecraft apart."""
