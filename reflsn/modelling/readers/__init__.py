"""Each package's model, read exactly into a `Statement`. Only these know the packages' trees."""
