"""Whether a symmetric matrix is definite, semidefinite or neither."""
