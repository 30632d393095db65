"""The public functions, one command a module. They print nothing and return `touflow.results`."""
