"""What members say to each other: frames, heartbeats, and commands relayed over many hops."""
