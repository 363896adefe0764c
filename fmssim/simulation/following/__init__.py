"""Following a plan, and drafting one from a schedule."""
