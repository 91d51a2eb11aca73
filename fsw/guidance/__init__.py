"""Deciding where a spacecraft should be."""
