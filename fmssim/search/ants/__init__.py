"""The ants of `aco`: a kind for each kind of shop, with its ways to build and to improve a tour."""
