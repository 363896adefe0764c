"""From a routing table to each job's or product's operations."""
