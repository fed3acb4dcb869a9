"""The parts that the `auto` and `limit` fitters are made of."""
