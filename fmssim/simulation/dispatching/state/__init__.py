"""What the dispatcher knows of the parts, machines, tools and people."""
