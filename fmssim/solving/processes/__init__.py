"""Worker processes on this machine, for replications and studies."""
