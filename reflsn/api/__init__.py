"""The calls that `reflsn` exports, for every kind of model."""
