"""What the public functions return: the inner packages' objects, in the user's own units.

An attribute named `internal` is the object presented. It is for touflow's own use and may change.
"""
