"""The radio network."""
