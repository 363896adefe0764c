"""The local searches with which ants finish their tours, one for each kind of shop."""
