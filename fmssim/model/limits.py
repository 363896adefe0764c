"""The limits that reading, the simulation and the analysis share."""

MAX_PAUSES = (
    1_000_000  # of one operation, for its machine's and its crews' calendars; or failures of one machine
)
