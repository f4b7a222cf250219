"""A Functional Mock-up Unit as a simulator."""
