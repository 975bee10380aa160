-- A MIDI track records what Perde sends for a tone generator.
dofile(os.getenv("SCRIPTS") .. "/session.lua")
add_singer("SinGen")
local midi = ARDOUR.DataType("midi")
if singer:n_outputs():n_midi() == 0 then singer:output():add_port("", nil, midi) end

local port = ARDOUR.ChanCount(midi, 1)
local recorder = session:new_midi_track(port, port, false, ARDOUR.PluginInfo(), nil, nil, 1, "recorder", at_end, mode, false):front()
singer:output():midi(0):connect(recorder:input():midi(0):name())
record(recorder, 0.6)
