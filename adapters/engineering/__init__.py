"""Engineering design problems in closed form. Load them with `asktell.adapters.load`.

| Name | Variables | Objectives | Constraints | Feasible |
|---|---|---|---|---|
| `ibeam` | 4 real | area, deflection | 1 | 57% |
| `four-bar-truss` | 4 real | volume, displacement | 0 | 100% |
| `two-bar-truss` | 3 real | volume, stress | 1 | 86% |
| `welded-beam` | 4 real | cost, deflection | 4 | 35% |
| `pressure-vessel` | 2 real, 2 in steps | cost, volume (maximised) | 2 | 59% |
| `car-side-impact` | 7 real | weight, force, speed | 10 | 19% |
| `disc-brake` | 3 real, 1 integer | mass, stopping time | 4 | 64% |
| `speed-reducer` | 6 real, 1 integer | volume, stress | 11 | 0.5% |
| `coil-spring` | 1 real, 1 integer, 1 ordinal | volume, stress | 5 | 5% |
| `gear-train` | 4 integer | ratio error, largest gear | 1 | 8% |

The last column is the share of 20,000 uniform samples. A constraint reports the measured quantity, such as a stress,
and not its margin. Most versions follow the reference code of Tanabe and Ishibuchi's RE suite ("An Easy-to-use
Real-world Multi-objective Problem Suite", Applied Soft Computing 89, 2020):

- `ibeam` has the constants of the MOEA/D-ACDP paper.
- `four-bar-truss` is RE21, whose volume has the square root of the third area.
- `two-bar-truss` is pymoo's `truss2d`, with areas from 1e-5 instead of 0.
- `welded-beam`, `gear-train` and `car-side-impact` are CRE22, CRE25 and CRE31.
- `disc-brake` and `speed-reducer` are CRE23 and CRE24, with whole numbers of surfaces and teeth.
- `pressure-vessel` has the cost and plate constraints of RE23, with the bounds of pymoo's `pressure_vessel`. The volume
  is an objective instead of a constraint.
- `coil-spring` has the formulas of RE25, with the stress as second objective and wire from 0.207 in. The working travel
  is at least 1.25 in, where RE25 has at most. The least volume is then 2.65856 in³.
"""
