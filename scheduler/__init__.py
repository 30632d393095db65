"""Makes timetables. Reads no files and prints nothing."""
