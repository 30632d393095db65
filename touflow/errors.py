"""The error that is touflow's own fault. Bad input raises `scheduler.model.InputError`."""


class VerificationError(RuntimeError):
    """A solver's plan failed its replay, so it is withheld."""
