"""EADMM. Where it departs from the paper, whose supplement and code were not available to us:

- Equations (6), (13): count the satisfied constraints. Here: count the violated ones.
- Step 4: solves (13) with MATLAB's genetic algorithm, and does not say at what cost. Here: each probe is an ordinary
  trial, charged to the budget. A search keeps 4 designs, starts from the members of Module 1 that are best by (13), and
  ends after 8 results. A probe lies on the line from a kept design to the centre, and may be mutated. At most 1 + N/20
  searches run at once, and never more than 21.
- Equation (13): measures distance in the variables' own units. Here: in the unit box; another choice is at distance 1.
- Step 3: follows Steps 1 and 2, and takes any child. Here: comes before the generation's selection on NSGA-II and IBEA.
  A feasible child gets no search, since it is itself the minimum of (13).
- Step 5: offers each search's best design to the populations. Here: offers every probe.
- Steps 1, 2: select after 2N children. Here: N children of each population take turns, and both select after every N
  results.
- Section 3.2.2: IBEA considers only feasible designs, so it has no pressure until it finds one. Here: fewer failed
  checks win, and the indicator decides among equals.
- Section 3.2.3: MOEA/D takes objectives in their own units, and finds nothing feasible when one is 10⁹ times another.
  Here: scales them, unless `normalize` is off.
- Equation (11): takes the ideal point from the population and the child. Here: from the population, and from children
  that fail no more checks than its worst member.
- Measured constraints: are not considered. Here: the smaller summed violation wins. In (13) it counts as at least one
  failed check, and at most as all.
"""
