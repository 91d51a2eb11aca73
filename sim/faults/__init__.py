"""Things that break on purpose."""
