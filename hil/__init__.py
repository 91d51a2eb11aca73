"""Everything that crosses a wire between the simulator and a board."""
