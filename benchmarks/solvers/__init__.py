"""The colonies, the best rule and CP-SAT side by side, on the same cores and time."""
