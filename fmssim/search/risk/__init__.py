"""Searching for the plan that does best under failures and varied times."""
