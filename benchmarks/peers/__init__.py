"""General solvers to measure touflow against. OR-Tools and highspy can clash: give each its own process."""
