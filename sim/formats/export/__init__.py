"""A run's trajectories, written for other tools: CCSDS OEM, CSV and CZML."""
