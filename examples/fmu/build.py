"""Compiles mount.c, and packs it as mount.fmu beside this file."""

import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

try:
    import fmpy
except ImportError:
    sys.exit("This needs FMPy. Run: pip install fmpy")

here = Path(__file__).parent
compiler = shutil.which("cc") or shutil.which("gcc")
if compiler is None:
    sys.exit("This needs a C compiler. On Debian or Ubuntu, run: sudo apt-get install gcc libc6-dev")

with tempfile.TemporaryDirectory() as folder:
    library = Path(folder, f"mount{fmpy.sharedLibraryExtension}")
    headers = Path(fmpy.__file__).with_name("c-code")
    subprocess.run(
        [compiler, "-shared", "-fPIC", "-O2", "-I", headers, here / "mount.c", "-o", library, "-lm"], check=True
    )
    with zipfile.ZipFile(here / "mount.fmu", "w", zipfile.ZIP_DEFLATED) as fmu:
        fmu.write(here / "modelDescription.xml", "modelDescription.xml")
        fmu.write(library, f"binaries/{fmpy.platform}/{library.name}")
print(f"Wrote {here / 'mount.fmu'}")
