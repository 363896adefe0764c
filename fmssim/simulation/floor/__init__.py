"""The floor in SimPy: what each step takes and what it changes. Nothing here decides anything."""
