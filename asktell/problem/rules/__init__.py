"""Which designs the rules allow, the nearest one that they do, and an even draw among them."""
