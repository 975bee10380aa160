-- What the checks in headless Ardour share: a track on which a generator sings each of $PITCHES into Perde.
local RATE = 48000
AudioEngine:set_backend("None (Dummy)", "", "")
session = create_session(os.getenv("HOME") .. "/session", "interop", RATE)
at_end, mode = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
singer = session:new_audio_track(2, 2, nil, 1, "singer", at_end, mode, true):front()
local generator

function add_singer(name)
  generator = ARDOUR.LuaAPI.new_luaproc(session, name)
  singer:add_processor_by_index(generator, 0, nil, true)
  generator:deactivate()
  local perde = ARDOUR.LuaAPI.new_plugin(session, "Perde", ARDOUR.PluginType.VST3, "")
  assert(not perde:isnil(), "Ardour did not find Perde")
  singer:add_processor_by_index(perde, 1, nil, true)
  return perde
end

-- Counts the session's own time, which falls behind the clock on a busy machine.
local function roll(seconds)
  local target = session:transport_sample() + seconds * RATE
  while session:transport_sample() < target do sleep(0.01) end
end

function record(recorder, note_seconds)
  recorder:rec_enable_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
  sleep(1)
  session:maybe_enable_record(false)
  session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
  for hertz in os.getenv("PITCHES"):gmatch("%S+") do
    ARDOUR.LuaAPI.set_processor_param(generator, 0, tonumber(hertz))
    roll(0.3)
    generator:activate()
    roll(note_seconds)
    generator:deactivate()
    roll(0.1)
  end
  roll(0.4)
  session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
  sleep(2)
  session:save_state("", false, false, false, false, false)
  close_session()
end
