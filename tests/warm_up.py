"""Compiles the kernels once, so that parallel test processes do not each do it."""

import sim

if __name__ == "__main__":
    sim.run(sim.load("formation", {"duration": "10 min"}))
