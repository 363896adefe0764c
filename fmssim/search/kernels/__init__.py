"""What all compiled code stands on: decorators, random numbers and bit sets."""
