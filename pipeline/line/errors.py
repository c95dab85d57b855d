"""The errors that linelab raises on purpose."""


class InputError(ValueError):
    """A file, option or config is wrong. The message names the place and the cause."""


class InvalidBalance(ValueError):
    """A balance breaks a rule of its line. The message names the rule."""


class NoBalance(ValueError):
    """A line had to be balanced first, and is infeasible or ran out of time."""


class SolverError(RuntimeError):
    """A solver from outside linelab failed, or gave an answer that cannot be right."""
