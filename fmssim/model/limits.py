"""The limits that reading, the simulation and the analysis share."""

MAX_PAUSES = 1_000_000  # of one machine in one run: for its calendar and its crews', or for failures
