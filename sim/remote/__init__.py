"""The simulator's side of hardware in the loop: spacecraft whose software runs in another process or on a board."""
