"""The cells near ellipses that cross in four points. They are found one by one, in doubles."""
