"""The method for any mix of rules. Start at `search`."""
