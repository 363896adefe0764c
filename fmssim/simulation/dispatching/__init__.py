"""Running the floor live, by a rule or by a plan read as priorities."""
