"""Why a model has no optimum, and the least change that gives it one."""
