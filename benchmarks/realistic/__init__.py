"""Problems like users' own, in two halves: one to tune `auto` on, and one that is run only to report."""
