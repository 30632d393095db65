"""Single values as people spell them: numbers, durations, date-times, zones and units."""
