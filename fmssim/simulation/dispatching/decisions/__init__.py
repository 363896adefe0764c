"""The decisions of the dispatcher: which machine, which part next, and which vehicle."""
