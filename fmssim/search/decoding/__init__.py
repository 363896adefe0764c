"""From a tour to a plan and its times: the search's own, compiled timing of the floor."""
