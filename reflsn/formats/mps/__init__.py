"""MPS and QPS files, read and written exactly."""
