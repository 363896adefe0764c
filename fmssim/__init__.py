"""Ant colony scheduling and simulation of flexible manufacturing systems."""
