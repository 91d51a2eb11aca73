"""The payload's side of a mission: what has been observed, and when to observe."""
