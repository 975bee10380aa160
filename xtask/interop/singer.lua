ardour { ["type"] = "dsp", name = "Singer", license = "MIT", author = "Perde", description = "A vowel with a scoop and vibrato" }

function dsp_params() return { { ["type"] = "input", name = "Hertz", min = 50, max = 2000, default = 220 } } end
function dsp_ioconfig() return { { audio_in = -1, audio_out = -1 } } end

local rate, phase, age, last = 48000, 0, 0, 0
function dsp_init(session_rate) rate = session_rate end

function dsp_run(_, outputs, length)
  local hertz, samples = CtrlPorts:array()[1], {}
  if hertz ~= last then last, age = hertz, 0 end
  for n = 1, length do
    age = age + 1 / rate
    local cents = 20 * math.min(age / 0.3, 1) * math.sin(2 * math.pi * 5.5 * age) - 80 * math.exp(-age / 0.03)
    phase = phase + 2 * math.pi * hertz * 2 ^ (cents / 1200) / rate
    samples[n] = 0.1 * (math.sin(phase) + 0.7 * math.sin(2 * phase) + 0.3 * math.sin(3 * phase))
  end
  for _, output in ipairs(outputs) do output:set_table(samples, length) end
end
