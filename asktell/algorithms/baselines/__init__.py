"""The methods that the papers build on and compare with. Three details differ from the usual descriptions:

- In the MOEA/D forms and `m2m`, the objectives decide between equal violations.
- `nsga3` takes its ideal and extreme points from the present generation. Where the plane through them is degenerate, it
  scales by the extent of the front.
- `ibea` caps a value at three times the upper quartile's distance from the best, so that a wild one does not flatten
  the indicator.

Rules that these share with the papers' own methods, whose first N designs are uniform too:

- Objectives and population: any number of objectives goes with any population from 4. Weight vectors are Das and
  Dennis's lattice, in two layers for many objectives, topped up in its widest gaps to exactly N. A zero weight counts
  as 1e-4, or in MOEA/D without `normalize` as 1e-6.
- Subproblems: they get their children in a fixed, scattered order, not a random one. Each first design, and each
  outside result, goes to a subproblem in its own direction.
- Scale: objectives are scaled by the extent of the front, leaving out designs that gain a hair for a huge loss. From
  four objectives, no objective's scale shrinks much faster than the others'.
- Violation: the sum over the constraints, each relative to its limit. A failed check counts 1. A rejection of unknown
  size ranks last, and does not enter an ε.
- Missing objectives: a design without them loses even in a stage that ignores the constraints.
- Variables: integers and ordinals move by distance and land on a level. A choice is inherited or drawn afresh.
- Repeats: no design is handed out twice: the method draws again.
"""
