"""From bytes to a grid of cells or a tree of values, with the place of each."""
