"""What has really happened on the floor, from a table."""
