"""The SimPy floor, and who decides on it: a plan or a rule."""
