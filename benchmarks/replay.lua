-- For wrk: sends the bodies in a file, one a line, round and round. Arguments: the method, the file, a pause in ms.
local bodies, requests, method, sent = {}, {}, nil, 0

function init(arguments)
  method = arguments[1]
  for body in io.lines(arguments[2]) do
    bodies[#bodies + 1] = body
    requests[#requests + 1] = not body:find("@UNIQUE@", 1, true) and wrk.format(method, nil, nil, body)
  end
  local pause_ms = tonumber(arguments[3])
  if pause_ms > 0 then
    delay = function() return math.random(0, 2 * pause_ms) end
  end
end

local run = os.time()

function request()
  sent = sent + 1
  local at = (sent - 1) % #bodies + 1
  return requests[at] or wrk.format(method, nil, nil, (bodies[at]:gsub("@UNIQUE@", run .. "-" .. sent)))
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '{"requests": %d, "microseconds": %d, "median": %d, "p99": %d, "errors": %d, "busy": %f}\n',
    summary.requests, summary.duration, latency:percentile(50), latency:percentile(99),
    errors.connect + errors.read + errors.write + errors.status + errors.timeout, os.clock()
  ))
end
