"""The event loop that steps agents against the world."""
