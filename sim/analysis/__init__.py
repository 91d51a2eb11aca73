"""Requirement checks and metrics, all taken from truth."""
