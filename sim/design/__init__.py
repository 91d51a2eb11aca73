"""Design tools: each works out a mission from its paper, and writes a scenario that flies it."""
