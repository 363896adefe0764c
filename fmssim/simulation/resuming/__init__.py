"""Taking a run up in its middle: the past, the floor that it leaves, and what is left of the old plan."""
