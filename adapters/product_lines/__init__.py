"""Software product selection from a feature model.

**The model.** A comment `c NUMBER NAME` names a feature. Each clause lists features of which one must be chosen
(positive) or left out (negative). A feature with no name is `feature_NUMBER`, and one whose name is taken gets
`_NUMBER` added. Here every product has the logger, and the web server needs the network:

    c 1 logger
    c 2 network
    c 3 web_server
    p cnf 3 2
    1 0
    -3 2 0

**The attributes** have the columns `feature`, `cost`, `used_before` and `defects`, and a row for every feature that a
product can have. `used_before` is yes or no, true or false, or 1 or 0. Other columns are ignored. Title rows,
semicolons and decimal commas are read.

**The repair** goes through a design's choices in a shuffled order, and keeps each one unless the rules then allow no
product. So a valid design stays as it is, and a choice is changed only if it conflicts with those already kept. The
design fixes the shuffle, so it always gives the same product. That product is the outcome's `actual`: the study stores
both, and searches on from the product. In a loop of your own, pass it on with `study.tell(trial, outcome)`, since
`evaluate(X)` gives only the values. Several designs can be repaired to one product, which then appears several times
among the results and once on the front.
"""
