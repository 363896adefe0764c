"""Tabu search on the critical path, for the makespan of shops that have only machines."""
