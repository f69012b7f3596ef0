"""The command line: arguments in, text out, one module a verb."""

OK, FAILED, BAD_INPUT, LIMIT, CLOSED_PIPE = 0, 1, 2, 3, 141
