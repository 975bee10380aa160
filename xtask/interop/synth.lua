-- ZynAddSubFX follows Perde on the singer's track, as docs/routing.md says, and another track records its sound.
dofile(os.getenv("SCRIPTS") .. "/session.lua")
singer:set_strict_io(false)
local perde = add_singer("Singer")

local function set(name, value)
  local plugin = perde:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == name then return ARDOUR.LuaAPI.set_processor_param(perde, index, value) end
  end
  error("Perde has no " .. name)
end
set("Output", 1)
set("Dry", 0)

local synth = ARDOUR.LuaAPI.new_plugin(session, "http://zynaddsubfx.sourceforge.net", ARDOUR.PluginType.LV2, "")
assert(not synth:isnil(), "Ardour did not find ZynAddSubFX")
singer:add_processor_by_index(synth, 2, nil, true)

local recorder = session:new_audio_track(1, 1, nil, 1, "recorder", at_end, mode, false):front()
singer:output():audio(0):connect(recorder:input():audio(0):name())
record(recorder, 1.2)
