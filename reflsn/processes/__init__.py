"""The one way to start, watch and end a child process.

`child.py` runs any program, on a `lifeline.py` that kills it when this process ends.
`interpreter.py` runs Python functions in such a child, whose side is `serving.py`. On these stand
the helpers of `jobs.py`, the `workers.py` of a study, and every solver under test.

`threads.py` and `backstop.py` are for work that cannot leave this process.
"""
