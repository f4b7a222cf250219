"""Indicators, statistics and plots."""
