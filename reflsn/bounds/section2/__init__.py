"""Section 2 of the paper: error bounds for strongly convex programs."""
