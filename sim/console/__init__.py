"""Operations rehearsals: what lies between the swarm and a flight team, and the console that they work at."""
