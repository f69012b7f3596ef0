"""The search for an enclosure of an LP's or a QP's optimum. It never forms the exact answer.

A floating-point solver estimates the active set. `polish.py` solves its KKT equations to many
digits, and corrects the set. `evidence.py` turns that point into a proof, which
`certificates/enclosure.py` checks. `search.py` runs the first steps in the helper process.
"""

from reflsn.exact.hints.floats import NoHintError


class NotIsolatedError(NoHintError):
    """An optimum was found, but nothing shows that the objective grows in every direction."""
