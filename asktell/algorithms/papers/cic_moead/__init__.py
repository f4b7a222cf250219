"""CIC-MOEA/D. Where it departs from the paper:

- Equation (2): scales by the worst values. Here: scales by the extent of the front, which one wild value does not
  stretch.
- Section III-D: takes the archive's selection from PaRP/EA. Here: keeps the feasible and non-dominated. If more than N
  remain, it drops those far beyond the front's extent, keeps the one nearest each axis, and of the pair at the smallest
  angle drops the one further from the reference point. There is no separate rule for convex fronts.
- Algorithm 2: ignores violations altogether. Here: uses them between equal PBI values, which tells apart designs
  without objectives.
- Algorithm 1, line 27: returns designs of the archive and the population. Here: during the first stage, also the
  feasible designs that it has noted.
- Product selection: uses single-point crossover and bit-flip mutation. Here: crosses each choice on its own; the
  simulator does the repair.
"""
