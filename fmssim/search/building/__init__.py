"""The ways in which an ant builds a tour."""
