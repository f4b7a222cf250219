"""The optimizer's own cost."""
