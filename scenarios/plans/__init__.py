"""Plan files: one row for each operation."""
