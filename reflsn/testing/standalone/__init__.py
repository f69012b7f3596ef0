"""Functions that need no part of reflsn, so that a finding's script can carry their source.

They use one another, the standard library, and what they import in their own bodies. The script
therefore calls the solver with the very code that found the fault.
"""
