"""What a page takes for granted that its reader has: a solver, a server, a person who fills in a sheet.

Each function prepares the working folder and the reader. One that returns a dict names words to replace in the page.
"""

import runpy
import shutil
import socket
from pathlib import Path

from tests.support import postgres
from tests.support.needs import ROOT, program, unix_shell

BEAM = """
[study]
budget = 20
[variables]
height = { type = "real", low = 10, high = 80 }
[objectives]
mass = "min"
"""


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(exist_ok=True)
        Path(name).write_text(text, encoding="utf-8")
        Path(name).chmod(0o755)


def script(*lines):
    unix_shell()
    return "\n".join(["#!/bin/sh -e", *lines, ""])


def for_any_page():
    shutil.copytree(ROOT / "examples", "examples")
    model = "def evaluate(params, **options):\n    return dict(mass=1, stiffness=2, stress=3, stable=True)"
    write({"rest.toml": BEAM, "model.py": model})


def cluster(_):
    """Here the designs are evaluated locally. tests/running/test_cluster.py runs the same example on Slurm."""
    write({"beam.toml": f'{BEAM}[simulator]\npython = "model.py:evaluate"'})
    return {"cluster.toml ": "cluster.toml --budget 3 --local "}


def command_line(_):
    program("jq", "jq")
    write({"measure": script("cat > /dev/null", "echo mass=21.5 load=310 warp=0.2 fits=pass")})
    return {"create by_hand.toml": "create by_hand.toml --budget 6"}


def command(_):
    write(
        {
            "solve": script("""if [ "$1" = wing ]; then cat wing/mesh; else echo '{"mass": 3.1}' > "$2"; fi"""),
            "mesh": script('cp "$1/mesh.in" "$1/mesh"'),
            "mesh.template": "{height}",
            "wing/settings": "",
            "forces.py": "import sys; print('mass =', open(sys.argv[1]).read())",
        }
    )


def command_outputs(reader):
    def declare_outputs():
        if "[simulator.outputs]" in (study := Path("part.toml").read_text(encoding="utf-8")):
            others = "".join(f'{name} = "min"\n' for name in ("margin", "drag", "deflection", "frequency", "lift"))
            write({"part.toml": study.replace("[objectives]\n", f"[objectives]\n{others}")})

    solver = script(
        "echo 'Total mass 4.5'; echo 'CL = 0.8'",
        "echo 'factor 2.5 in mode 1' > job.msg",
        r"mkdir post; printf 'time,Cd\n1,0.3\n' > post/forces.csv",
        r"printf 'displacements\n1 0.1 -0.4\n2 0.2 0.3\n' > job.dat",
        """echo '{"modes": [{"hertz": 50}]}' > modes.json""",
    )
    rest = f'{BEAM}[simulator]\ncommand = ["./solve", "{{height}}"]\n'
    write({"rest.toml": rest, "solve": solver, "driver": script('grep -q height "$1"', 'echo 4.5 > "$2"')})
    reader.before["asktell check"] = declare_outputs


def fmu(_):
    program("cc", "gcc libc6-dev")
    runpy.run_path("examples/fmu/build.py")
    shutil.copy("examples/fmu/mount.fmu", ".")


def http(_):
    program("curl", "curl")
    program("jq", "jq")
    return {"--host 0.0.0.0": "--host 127.0.0.1"}


def postgresql(_):
    return {"postgresql://engineer@server/designs": postgres.new_database()}


def study_file(reader):
    write({"lab.csv": "Cure temp (°C),Strength,Porosity\n80,15,0.9\n100,17,1.2\n120,22,2.4\n"})
    reader.keys = "oven\n60 to 160\n\nmass\nmin\n\n\n\n12\n"


def water(_):
    for name in ("village.inp", "materials.csv"):
        shutil.copy(Path("examples/village", name), ".")


def workers(_):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    return {
        "dask scheduler": f"dask scheduler --host 127.0.0.1 --port {port} --dashboard-address 127.0.0.1:0",
        "tcp://head:8786": f"tcp://127.0.0.1:{port}",
    }


PROPS = {
    "docs/cluster.md": cluster,
    "docs/command-line.md": command_line,
    "docs/command.md": command,
    "docs/command-outputs.md": command_outputs,
    "docs/fmu.md": fmu,
    "docs/http.md": http,
    "docs/postgresql.md": postgresql,
    "docs/study-file.md": study_file,
    "docs/water.md": water,
    "docs/workers.md": workers,
}
