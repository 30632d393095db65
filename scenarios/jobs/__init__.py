"""Jobs, listed in the scenario or in a table."""
