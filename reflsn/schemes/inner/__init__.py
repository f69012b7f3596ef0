"""The inner solvers, which bring the residual (3.14) at one ε down to a target."""
