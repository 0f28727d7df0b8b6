-- For wrk: counts the replies that are not a 200 with exactly the bytes of the file args[1].
-- If args[2] is "spread", that file has lines of "PATH BODY", which are asked for at random.
-- LuaJIT interns strings, so comparing a body costs one memcmp.

local threads = {}
local expected

function setup(thread)
  table.insert(threads, thread)
  thread:set("seed", #threads)
end

local function spread(lines)
  local paths, bodies = {}, {}
  for path, body in lines:gmatch("(%S+) ([^\n]*)\n") do
    table.insert(paths, path)
    table.insert(bodies, body)
  end
  math.randomseed(seed)
  function request()
    local chosen = math.random(#paths)
    expected = bodies[chosen]
    return wrk.format(nil, paths[chosen])
  end
end

function init(args)
  local file = assert(io.open(args[1], "rb"))
  expected = file:read("*a")
  file:close()
  right, wrong = 0, 0 -- global, for thread:get
  if args[2] == "spread" then
    spread(expected)
  end
end

function response(status, _, body)
  if status == 200 and body == expected then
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
