-- For wrk: sends the bodies in a file, one a line, round and round. Arguments: the method, the file, a pause in ms.
local UNIQUE, WIDTH = "@UNIQUE@", 20
local requests, tails, sent, run = {}, {}, 0, os.time()

local ffi = require("ffi")
ffi.cdef("typedef struct { long seconds, nanoseconds; } instant; int clock_gettime(int, instant *);")
local MONOTONIC, instant, last_at, load_thread = 1, ffi.new("instant"), nil, nil

-- A client sends as soon as it is answered, so the time between two requests is what the server takes for one.
named_requests, named_seconds = 0, 0

local function time_a_request(is_named)
  ffi.C.clock_gettime(MONOTONIC, instant)
  local now = tonumber(instant.seconds) + tonumber(instant.nanoseconds) / 1e9
  if is_named and last_at then
    named_requests, named_seconds = named_requests + 1, named_seconds + now - last_at
  end
  last_at = now
end

function setup(thread)
  load_thread = thread
end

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
  time_a_request(tails[at])
  return tails[at] and string.format("%s%010d-%09d%s", requests[at], run, sent, tails[at]) or requests[at]
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format(
    '{"requests": %d, "microseconds": %d, "median": %d, "p99": %d, "errors": %d, "busy": %f, ' ..
    '"named": %d, "named_seconds": %f}\n',
    summary.requests, summary.duration, latency:percentile(50), latency:percentile(99),
    errors.connect + errors.read + errors.write + errors.status + errors.timeout, os.clock(),
    load_thread:get("named_requests"), load_thread:get("named_seconds")
  ))
end
