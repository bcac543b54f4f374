-- For wrk: sends the bodies in a file, one a line, round and round. Arguments: the method, the file, a pause in ms.
local UNIQUE, WIDTH = "@UNIQUE@", 20
local requests, tails, sent, run = {}, {}, 0, os.time()

-- Each request is made beforehand. One with a unique name is kept in two parts, for that name to go between.
function init(arguments)
  local blank = string.rep("@", WIDTH)
  for body in io.lines(arguments[2]) do
    local request = wrk.format(arguments[1], nil, nil, (body:gsub(UNIQUE, blank)))
    local at = request:find(blank, 1, true)
    requests[#requests + 1] = at and request:sub(1, at - 1) or request
    tails[#requests] = at and request:sub(at + WIDTH)
  end
  local pause_ms = tonumber(arguments[3])
  if pause_ms > 0 then
    delay = function() return math.random(0, 2 * pause_ms) end
  end
end

function request()
  sent = sent + 1
  local at = (sent - 1) % #requests + 1
  return tails[at] and string.format("%s%010d-%09d%s", requests[at], run, sent, tails[at]) or requests[at]
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '{"requests": %d, "microseconds": %d, "median": %d, "p99": %d, "errors": %d, "busy": %f}\n',
    summary.requests, summary.duration, latency:percentile(50), latency:percentile(99),
    errors.connect + errors.read + errors.write + errors.status + errors.timeout, os.clock()
  ))
end
