"""The exact predicates, in python-flint. They are the specification of the compiled filter."""
