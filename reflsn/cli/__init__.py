"""The command line: arguments in, text out, one module a verb."""
