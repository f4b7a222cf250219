"""The search methods. A study picks one by name; `names()` lists them."""

from asktell.algorithms._registry import names

__all__ = ["names"]
