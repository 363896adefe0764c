"""A new plan from the middle of an earlier one."""
