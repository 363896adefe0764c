"""The shop as the simulation and the search read it: indices and ticks."""
