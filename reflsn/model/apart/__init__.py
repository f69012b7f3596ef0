"""Native solvers, run apart from the caller's process."""
