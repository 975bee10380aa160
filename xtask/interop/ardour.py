"""Runs a Lua script in headless Ardour, which has Perde's VST3 and none of the user's plugins or settings."""

import os
import shutil
import time
from pathlib import Path

from common import run

LIBRARIES = Path("/usr/lib/ardour7")


def play(script: str, pitches: list[float]) -> None:
    """The session is left in the working folder."""
    home, scripts = Path.cwd(), Path(__file__).parent
    bundle = shutil.copytree(os.environ["PERDE_VST3"], home / ".vst3/Perde.vst3")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(("XDG_", "VST3_"))}
    environment |= {"HOME": str(home), "LD_LIBRARY_PATH": str(LIBRARIES), "SCRIPTS": str(scripts)}
    environment["PITCHES"] = " ".join(map(str, pitches))
    # Ardour trusts a scan only if it is a whole second newer than the bundle.
    time.sleep(1.1)
    run(LIBRARIES / "ardour-vst3-scanner", "-f", bundle, environment=environment)
    run("ardour7-lua", scripts / script, environment=environment)
