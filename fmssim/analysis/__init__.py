"""What a trace shows: figures, audit, statistics, critical path."""
