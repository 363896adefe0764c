"""From grids of cells to a scenario's raw data, and back."""
