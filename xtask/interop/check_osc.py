"""python-osc retunes the plugin and plays its pad, and then reads what the plugin says of a singer."""
import socket

from pythonosc.osc_packet import OscPacket
from pythonosc.udp_client import SimpleUDPClient

from common import TONIC_HZ, free_port, hertz, midi_pitches, require, require_in_tune, sing
from host import Host

USSAK: tuple[int, ...] = (0, 7, 13, 22, 31, 35, 44, 53)
PAD_TOUCH: str = "/fingerplay/control/21"
PAD_PITCH: str = "/fingerplay/control/22"

port = free_port()
with Host({"OSC In": str(port)}) as host:
    host.wait(1.5)
    client = SimpleUDPClient("127.0.0.1", port)
    slide = [(PAD_PITCH, place) for place in range(0, 128, 2)]
    tuning = [("/perde/tonic", TONIC_HZ), ("/perde/makam", "Uşşak")]
    for address, value in [*tuning, slide[0], (PAD_TOUCH, 127), *slide, (PAD_TOUCH, 0)]:
        client.send_message(address, value)
        host.wait(0.04)
    host.wait(0.5)
    upper_octave = [hz for hz in midi_pitches(host.messages) if hz > 0.99 * TONIC_HZ]
    require_in_tune("a slide along the pad", upper_octave, hertz(USSAK), cents=1)

with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as listener:
    listener.bind(("127.0.0.1", 0))
    listener.setblocking(False)
    heard = []
    with Host({"OSC Out": str(listener.getsockname()[1]), "Tonic": f"{TONIC_HZ} Hz"}) as host:
        host.wait(1)
        for piece in sing(hertz([22])).reshape(24, -1):
            host.play(piece, real_time=True)
            while True:
                try:
                    heard += [timed.message for timed in OscPacket(listener.recv(65536)).messages]
                except BlockingIOError:
                    break

addresses = [message.address for message in heard]
require(addresses.count("/perde/note/start") == addresses.count("/perde/note/end") == 1, f"not one note: {set(addresses)}")
voiced = [message.params for message in heard if message.address == "/perde/pitch" and message.params[0] > 0]
require(bool(voiced), "no pitch was reported")
hz, _, name, _ = voiced[len(voiced) // 2]
require(name == "nevâ", f"22 commas above dügâh is nevâ, not {name}")
require_in_tune("the pitch reported", [hz], hertz([22]), cents=2)
