"""A bug hunt: its problems, the faults that it recognises, shrinking, and what it saves."""
