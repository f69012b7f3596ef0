"""The inner solvers, which bring the residual (3.14) at one ε down to a target.

Newton's method keeps the model's own form, and searches each line exactly. Where the active set
changes much, interior steps go before the semismooth ones. SOR looks for a drift after 1,024
sweeps, or after 8,192 on a large model.
"""
