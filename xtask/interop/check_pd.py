"""The plugin sings to the project's patch in headless Pure Data, and the sound that Pd makes is in tune."""
import socket
import subprocess
from pathlib import Path

from common import HICAZ, RATE, ROOT, TIMEOUT_SECONDS, TONIC_HZ, free_port, hertz, read_wav, require, require_in_tune
from common import sounding_pitches, sung_scale
from host import Host

osc_port, stop_port = free_port(), free_port()
# Records the patch's sound, until any message to the stop port.
Path("recorder.pd").write_text(rf"""#N canvas 0 0 400 300 12;
#X obj 0 0 r~ perde-sound;
#X obj 0 90 writesf~;
#X obj 100 0 loadbang;
#X msg 100 30 open -bytes 2 played.wav \, start;
#X obj 200 90 netreceive -u;
#X msg 200 60 listen {stop_port} 127.0.0.1;
#X msg 200 120 stop;
#X obj 250 120 delay 1000;
#X msg 250 150 \; pd quit;
#X obj 300 60 print recording;
#X connect 0 0 1 0;
#X connect 2 0 3 0;
#X connect 3 0 1 0;
#X connect 2 0 5 0;
#X connect 5 0 4 0;
#X connect 4 0 6 0;
#X connect 6 0 1 0;
#X connect 4 0 7 0;
#X connect 7 0 8 0;
#X connect 2 0 9 0;
""")
patches = ["-open", str(ROOT / "assets/pd/perde.pd"), "-open", "recorder.pd", "-send", f"perde-port {osc_port}"]
command = ["pd", "-nogui", "-noprefs", "-noaudio", "-nomidi", "-nrt", "-stderr", "-r", str(RATE), *patches]
with subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as pd:
    try:
        log = ""
        while "recording" not in log and pd.poll() is None:
            log += pd.stderr.readline()
        with Host({"OSC Out": str(osc_port), "Tonic": f"{TONIC_HZ} Hz"}) as host:
            host.wait(1.5)
            host.play(sung_scale(), real_time=True)
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as stopper:
            stopper.sendto(b"bang;\n", ("127.0.0.1", stop_port))
        log += pd.communicate(timeout=TIMEOUT_SECONDS)[1]
    finally:
        pd.kill()

require("couldn't create" not in log, f"the patch needs more than vanilla Pd:\n{log}")
require_in_tune("Pd's sound", sounding_pitches(read_wav("played.wav")), hertz(HICAZ), cents=2)
