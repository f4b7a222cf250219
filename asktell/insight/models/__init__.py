"""Cross-validated models of every output, in the user's units. They are fitted apart from the search."""
