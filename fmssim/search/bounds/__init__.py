"""Lower bounds, proved in whole ticks."""
