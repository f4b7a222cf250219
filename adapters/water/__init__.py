"""Water distribution networks, solved by EPANET. What follows is about `pipe-sizing`.

**Units.** With flows in LPS, LPM, MLD, CMH, CMD or CMS, diameters are in mm, lengths and pressures in m, and velocities
in m/s. With CFS, GPM, MGD, IMGD or AFD, they are in inches, ft, psi and ft/s. The file's option `Pressure` (PSI, KPA,
METERS, BAR or FEET) overrides the unit of pressure. You get a warning where EPANET 2.2 would ignore that option.

**Resilience** (Prasad and Park) is taken at the step where it is lowest. At each junction `q` is the demand, `H` the
head, `H*` the head at `min_pressure`, and `U` the mean diameter of its pipes over the largest:

    resilience = Σ U q (H - H*) / (power from reservoirs, tanks and pumps - Σ q H*)

**Constraints** are met at 0 or below.

- `pressure_deficit`, `pressure_excess`, `velocity_excess` and `velocity_deficit` exist if you give that limit. Each is
  the sum of all that lies beyond it or, if nothing does, the smallest margin as a negative number. They hold at every
  step, except that a pipe need reach `min_velocity` only once. A consumer without a `min_pressure` must have 0 or more.
- `demand_deficit`, with pressure-driven demand, is the flow that is not delivered, beyond 0.01% of a junction's demand.
- `tank_deficit`, in a simulation over time, is how far tanks end below their first level, beyond `max_tank_drop` and
  3 mm. Tanks that are the only sources may drain, unless you give that option.

A study stored without the last two resumes with its own constraints. Those two still decide whether a new result is
feasible, and `asktell network` checks an old one again. A design that EPANET cannot balance is infeasible, with
EPANET's message as its note. The toolkit stays open between designs and starts each solve afresh, so a result never
depends on the order of evaluation. It leaves no files behind, and works in worker processes.

**A loading** has constraints of its own, such as `fire_pressure_deficit`. Resilience and energy come from the file's
own demands, and `min_velocity` applies only to those. The keys of a loading are:

- `demand_factor`, which multiplies every demand, on top of its patterns.
- `fire_flow`, a flow that is added, in the file's unit: a table by junction, or one number for every consumer. Each
  fire is simulated in turn, unless `together = true`.
- `start_hour`, counted from the start of the simulation. The default is the hour of the greatest total demand.
- `hours`, how long it lasts. The default, 0, is a single solve.
- `min_pressure`, `max_pressure`, `max_velocity` and `junctions`, which default to those of the simulator.
- `max_tank_drop`, how far a tank may fall during the loading. By default there is no limit.

**Pump energy.** The simulated period is taken to repeat all year, and each year is paid at its end. Without a `price`,
the prices and tariff patterns of the file's `[ENERGY]` apply, but not its demand charge.

**New and duplicate pipes.** A new pipe has the roughness of the price list, or else that of the old pipe. A duplicate
has the old pipe's length, minor loss and velocity limits, and is written as `ID_duplicate`. A pipe that is closed,
controlled or has a check valve cannot be duplicated, since the duplicate would bypass that.

**Price lists** need a heading with the word `diameter`, `size` or `DN`, and one with `price` or `cost`. `roughness` and
`material` are optional. If the bore is given too (`bore`, `inside diameter` or `ID`), that is what is simulated and
reported. A file of limits needs a column `junction` (or `pipe`, or `id`) and one named after the option. Title rows, a
row of totals, semicolons and decimal commas are read. Save ids in scripts other than Western European as UTF-8 or
xlsx. These are refused:

- An outside diameter alone, or a heading whose unit is not the network's.
- A number such as `1.500`, where the rest of the file does not show whether that means 1500.
- A roughness outside 20 to 200 (Hazen-Williams), 0.001 to 30 (Darcy-Weisbach, in mm or millifeet) or 0.005 to 0.1
  (Manning). Convert it to the network's formula, or leave the column out.
- Diameters that look like mm for a network in inches, or like inches or metres for one in mm. If they are right, put
  the unit in the heading: `diameter_in`.

**Network files** may have a byte-order mark, UTF-16, and any line ends. Names that are not UTF-8 are read as
Windows-1252, or in `encoding`. What cannot change the hydraulics is repaired in memory, logged, and listed in the
simulator's `repairs`:

- NUL padding, a DOS end mark, and an empty section that EPANET does not know are dropped.
- So are the coordinates, vertices and tags of absent nodes and links, and the names of a hydraulics or report file.
- With an undefined default pattern, demands stay constant, as in EPANET.
- A comment that is too long for EPANET is shortened.

Anything else is an error that names the file and the line: a pipe to an absent node, an undefined demand pattern, a
decimal comma, a junction with no path to a source, or a section that EPANET does not know.
"""
