"""The audit's checks. They restate the shop's rules from the scenario alone, on purpose."""
