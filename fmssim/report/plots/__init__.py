"""Plotly figures, as plain data for the pages and as objects for Python."""
