-- For wrk: counts the replies that are not a 200 with exactly the bytes of the file args[1].
-- If args[2] is "spread", that file has lines of "PATH BODY", which are asked for at random.
-- So it is with "mixed", for many connections on one thread: a reply must then be one that is due.
-- LuaJIT interns strings, so comparing a body costs one memcmp.

local threads = {}
local expected, due

function setup(thread)
  table.insert(threads, thread)
  thread:set("seed", #threads)
end

local function spread(lines)
  local requests, bodies = {}, {}
  for path, body in lines:gmatch("(%S+) ([^\n]*)\n") do
    table.insert(requests, wrk.format(nil, path))
    table.insert(bodies, body)
  end
  math.randomseed(seed)
  function request()
    local chosen = math.random(#requests)
    expected = bodies[chosen]
    if due then
      due[expected] = (due[expected] or 0) + 1
    end
    return requests[chosen]
  end
end

function init(args)
  local file = assert(io.open(args[1], "rb"))
  expected = file:read("*a")
  file:close()
  right, wrong = 0, 0 -- global, for thread:get
  due = args[2] == "mixed" and {} or nil
  if args[2] ~= "one" then
    spread(expected)
  end
end

local function was_asked_for(body)
  if not due then
    return body == expected
  end
  if (due[body] or 0) == 0 then
    return false
  end
  due[body] = due[body] - 1
  return true
end

function response(status, _, body)
  if status == 200 and was_asked_for(body) then
    right = right + 1
  else
    wrong = wrong + 1
  end
end

function done(summary)
  local all_right, all_wrong = 0, 0
  for _, thread in ipairs(threads) do
    all_right = all_right + thread:get("right")
    all_wrong = all_wrong + thread:get("wrong")
  end
  local errors = summary.errors
  print(string.format('{"right": %d, "wrong": %d, "broken": %d, "microseconds": %d}',
    all_right, all_wrong, errors.connect + errors.read + errors.write + errors.timeout,
    summary.duration))
end
