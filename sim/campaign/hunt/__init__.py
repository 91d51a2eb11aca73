"""The fault hunter: drawing schedules of faults, and shrinking those that break a requirement."""
