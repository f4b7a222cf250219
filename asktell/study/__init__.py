"""`Study` and the papers' classes: the public face, which only delegates. Import them from `asktell`."""
