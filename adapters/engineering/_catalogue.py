"""The engineering problems by name, each with its class and a summary. Importing this loads none of them."""

_TRUSSES, _FABRICATIONS, _PARTS = ".engineering._trusses", ".engineering._fabrications", ".engineering._machine_parts"

CATALOGUE: dict[str, tuple[str, str]] = {
    "four-bar-truss": (f"{_TRUSSES}:FourBarTruss", "A truss of four bars: least volume and displacement"),
    "two-bar-truss": (f"{_TRUSSES}:TwoBarTruss", "A truss of two bars: least volume and stress"),
    "welded-beam": (f"{_FABRICATIONS}:WeldedBeam", "A welded cantilever: least cost and deflection"),
    "pressure-vessel": (f"{_FABRICATIONS}:PressureVessel", "A vessel of stock plates: least cost and most volume"),
    "car-side-impact": (f"{_FABRICATIONS}:CarSideImpact", "A car body: least weight, passenger force and pillar speed"),
    "disc-brake": (f"{_PARTS}:DiscBrake", "A multiple-disc brake: least mass and stopping time"),
    "speed-reducer": (f"{_PARTS}:SpeedReducer", "A gearbox: least volume and shaft stress, with 11 constraints"),
    "coil-spring": (f"{_PARTS}:CoilSpring", "A compression spring of stock wire: least volume and stress"),
    "gear-train": (f"{_PARTS}:GearTrain", "The teeth of four gears: least ratio error and size"),
}
