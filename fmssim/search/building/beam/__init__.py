"""Beam search, with which ants build their tours where vehicles are the bottleneck."""
