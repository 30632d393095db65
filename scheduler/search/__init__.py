"""The default method: an anytime search with a proven lower bound. See docs/search.md."""
