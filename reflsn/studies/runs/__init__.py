"""The runs of a study, each of which a worker can carry out alone."""
