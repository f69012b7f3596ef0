"""The solver under test: built-in adapters, functions and commands, and their processes."""
