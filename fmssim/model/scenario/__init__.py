"""A scenario as users write it: names, and times in its own unit."""
