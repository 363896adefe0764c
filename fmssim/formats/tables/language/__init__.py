"""What headings mean: the vocabulary, units and bases."""
