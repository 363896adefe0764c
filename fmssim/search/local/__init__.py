"""The local searches with which ants improve their tours, one for each kind of shop."""
