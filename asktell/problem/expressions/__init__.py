"""The arithmetic and logic that users write in rules, `when` and formulas. It is data, and is never run as code."""
