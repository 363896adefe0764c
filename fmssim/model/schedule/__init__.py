"""Plans, what a run records, and how runs are ranked."""
