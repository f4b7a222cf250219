"""The test problems of the constrained multi-objective literature. `asktell.adapters.load` finds them by name.

Every problem takes `n`, the number of variables, and `m`, the number of objectives.

| Names | `m` | Default `n` | Constraints | What is hard |
|---|---|---|---|---|
| `LIR-CMOP1` to `4` | 2 | 30 | 2 or 3 | A very narrow feasible band |
| `LIR-CMOP5` to `8` | 2 | 30 | 2 or 3 | Infeasible ellipses before the front, or on it |
| `LIR-CMOP9` to `12` | 2 | 30 | 2 | A front in small pieces, behind an ellipse |
| `LIR-CMOP13`, `14` | 3 | 30 | 2 or 3 | Infeasible shells |
| `MW1` to `14` | 2 | 15 | 1 to 4 | Small feasible regions of irregular shape |
| but `MW4`, `8`, `14` | any (3) | m + 12 | 1 | |
| `C1-DTLZ1`, `C1-DTLZ3` | any (3) | see below | 1 | An infeasible barrier before the front |
| `C2-DTLZ2` | any (3) | m + 9 | 1 | Separate feasible patches |
| `C3-DTLZ1`, `C3-DTLZ4` | any (3) | m + 4 | m | A front made of constraint boundaries |
| `DC1-`, `DC2-`, `DC3-DTLZ1` and `-DTLZ3` | any (3) | see below | 1, 2, m | Local minima of the violation |
| `DAS-CMOP1` to `6` | 2 | 30 | 11 | Set by `triplet` |
| `DAS-CMOP7` to `9` | 3 | 30 | 7 | Set by `triplet` |
| `DAS-CMaOP1` to `9` | any (5) | k + 20 | 2m + 1 | Set by `triplet`, on the objectives of WFG1 to 9 |

Problems on DTLZ1 and DTLZ4 have m + 4 variables by default, and those on DTLZ2 and DTLZ3 have m + 9. The DC problems
constrain the variables. Further options are:

- `r` of `C1-DTLZ3`: the barrier lies between the radii 4 and `r`. It is 9, or 12.5 from 5 objectives, or 15 from 10.
- `r` of `C2-DTLZ2`: the radius of the feasible patches. It is 0.2 for 2 objectives, 0.4 for 3, and else 0.5.
- `triplet` of the DAS problems: how hard diversity, feasibility and convergence are, each from 0 to 1 and by default
  0.5. With a feasibility level of 0, that constraint of DAS-CMOP is always met, and of the order of -1e30.
- `k` of `DAS-CMaOP`: the number of position variables, at least m - 1. It is 10, or m - 1 if that is more.

**Pass/fail problems** take any `m` (3). S is the sum of the objectives, and x the first variable.

| Name | A check passes when |
|---|---|
| `UC1-C1-DTLZ1` | The constraint of `C1-DTLZ1` is met |
| `UC1-C2-DTLZ1` | S < 0.6 |
| `UC1-C2-DTLZ3` | The objectives lie within 1.1 of the origin |
| `UC1-C3-DTLZ1` | Two checks: S < 0.6; cos(6πx) > 0.95 |
| `UC1-C3-DTLZ2`, `UC1-C3-DTLZ3` | Within 0.1 (0.05 for 2 objectives) of a corner or the middle of the front |
| `UC2-C1-DTLZ1`, `UC2-C2-DTLZ1`, `UC2-C3-DTLZ1` | As in UC1, or S > 60 |
| `decoy-bands` | S < 0.6, or 20 < S < 22, or 24 < S < 26 |
| `false-front` | S > 0.5, where the objectives are DTLZ1's times 0.8, so that infeasible designs reach S = 0.4 |
| `false-front-strip` | 0.5 < S < 0.6, with the objectives of `false-front` |

The checks are followed by noisy `copies` (5), each of which shows a failure as a pass with probability 0.5. So the
number of failed checks is noisy, and feasibility is not. The same design always gives the same answer.

**True fronts.** `true_front(size=1000)` gives up to 10,000 evenly spread points. It takes at least 16,384 positions
along the front, finds the nearest feasible point at each by bisection, drops the dominated ones and thins the rest. A
front of very small pieces, such as that of `LIR-CMOP12`, can give fewer points than `size`. The fronts of `DAS-CMaOP2`
and `3` are not known, and asking for them is an error. For the other DAS-CMaOP problems there is no published front to
check against, and a third level above 0 can leave slightly dominated points.

**Versions.** The tests compare values and fronts with those of the implementation that each suite follows. They skip
where its files are missing, which are not part of the repository.

- LIR-CMOP (Fan et al.) follows Wenji Li's Java classes. PlatEMO differs in the distance functions of 2 to 4, and jMetal
  in 5 to 14.
- MW (Ma and Wang) follows pymoo 0.6.2. PlatEMO rescales the variables of 6, 11, 13 and 14.
- C-DTLZ (Jain and Deb) follows pymoo 0.6.2, except in the default `n`, and in `r` of `C1-DTLZ3` at 10 objectives.
  C-TAEA's published results on `C2-DTLZ2` with 3 objectives fit `r=0.05`.
- DC-DTLZ (Li, Chen, Fu and Yao) has the constants of its authors' code, as pymoo does. The text of the C-TAEA
  supplement differs, and so does PlatEMO.
- DAS-CMOP (Fan et al.) follows pymoo 0.6.2. PlatEMO fixes the triplet.
- DAS-CMaOP (Fan et al.) follows Wenji Li's Java classes.
"""
