"""The HTTP interface, the web page and the report. Internal: `asktell serve` and `asktell report` are the way in."""
