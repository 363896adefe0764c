"""The shop as a model for OR-Tools CP-SAT, to measure the colony against."""
