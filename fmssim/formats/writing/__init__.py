"""From rows and trees to the text and bytes of files."""
