"""The stages by which `planning` turns a schedule's rows into a plan."""
