"""Estimating where this spacecraft and its neighbours are."""
