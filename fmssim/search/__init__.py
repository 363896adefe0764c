"""Ant colonies, their local searches, and lower bounds."""
