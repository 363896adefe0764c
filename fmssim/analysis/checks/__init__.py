"""The audit's checks. They restate the shop rules from the scenario alone, on purpose."""
