"""The files that `volery new` writes."""
