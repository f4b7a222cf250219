"""Values and columns as plain text, CSV or HTML: what `Results` and every view are written with. Internal."""
