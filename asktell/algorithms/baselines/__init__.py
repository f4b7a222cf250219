"""The methods that the papers build on and compare with."""
