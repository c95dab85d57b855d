"""Statistics on tables of study results."""
