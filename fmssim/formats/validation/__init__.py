"""From raw data to a sound scenario, or to all of its faults."""
