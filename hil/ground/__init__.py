"""What crosses the wire to a ground system: CCSDS space packets, and their description in XTCE."""
