-- In headless Ardour: a tone generator plays each of $PITCHES into Perde, and a MIDI track records what Perde sends.
local RATE = 48000
AudioEngine:set_backend("None (Dummy)", "", "")
local session = create_session(os.getenv("HOME") .. "/session", "interop", RATE)
local at_end, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
local midi = ARDOUR.DataType("midi")

local singer = session:new_audio_track(2, 2, nil, 1, "singer", at_end, mode, true):front()
local generator = ARDOUR.LuaAPI.new_luaproc(session, "SinGen")
singer:add_processor_by_index(generator, 0, nil, true)
generator:deactivate()
local perde = ARDOUR.LuaAPI.new_plugin(session, "Perde", ARDOUR.PluginType.VST3, "")
assert(not perde:isnil(), "Ardour did not find Perde")
singer:add_processor_by_index(perde, 1, nil, true)
if singer:n_outputs():n_midi() == 0 then singer:output():add_port("", nil, midi) end

local port = ARDOUR.ChanCount(midi, 1)
local recorder = session:new_midi_track(port, port, false, ARDOUR.PluginInfo(), nil, nil, 1, "recorder", at_end, mode, false):front()
singer:output():midi(0):connect(recorder:input():midi(0):name())
recorder:rec_enable_control():set_value(1, PBD.GroupControlDisposition.NoGroup)

-- Counts the session's own time, which falls behind the clock on a busy machine.
local function roll(seconds)
  local target = session:transport_sample() + seconds * RATE
  while session:transport_sample() < target do sleep(0.01) end
end

sleep(1)
session:maybe_enable_record(false)
session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
for hertz in os.getenv("PITCHES"):gmatch("%S+") do
  ARDOUR.LuaAPI.set_processor_param(generator, 0, tonumber(hertz))
  roll(0.3)
  generator:activate()
  roll(0.6)
  generator:deactivate()
  roll(0.1)
end
roll(0.4)
session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
sleep(2)
session:save_state("", false, false, false, false, false)
close_session()
