"""Which designs the rules allow, the nearest one that they do, and an even draw among them.

A proposal that breaks a rule is moved. Under linear rules on real variables it goes to the nearest allowed design, with
each variable's range counted as 1. Otherwise it goes to a near one: the cheapest branch of each `or` is taken, Newton's
method meets curved rules, and discrete variables are rounded a few at a time. Where that fails, scipy's mixed-integer
solver takes over.

The first designs are drawn evenly from what is allowed. Where that is a small share of the box, they come from random
walks inside it, which are only roughly even on curved equalities and among isolated designs. A branch without volume,
such as `a == 0` in `a == 0 or a >= 0.05`, gets about the share of the box that is nearest to it.

A suggested design meets an equality to 1e-9 of the size of its terms. A told one may have been weighed to three digits,
so a `Real` in a comparison of several variables may be off: by 0.5% of its value in `==`, and by half a unit in its
third digit in `<=` or `>=`. Nothing is allowed with one variable, between two bare variables, or in `<`, `>` and `!=`.
"""
