"""Each command's flags, and its steps: check the outputs, call the API, write, print."""
