"""Annealing through the decoder, which serves any shop and objective."""
