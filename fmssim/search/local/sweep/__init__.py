"""Annealing in a sweeping window, for the makespan of shops that have machines and vehicles."""
