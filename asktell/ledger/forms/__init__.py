"""Reads the arguments of `tell`, in every form that it takes."""
