"""CPLEX LP files, read and written exactly."""
