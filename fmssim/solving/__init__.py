"""Solving, comparing and simulating one scenario."""
