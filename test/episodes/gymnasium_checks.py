"""Uses the package as a trainer would, and prints what it saw: SQUARE_TASK WIDE_TASK GOAL_SCRIPT"""

import json
import sys
import warnings

import gymbal
import gymnasium
from gymnasium.utils.env_checker import check_env

square, wide, goal = sys.argv[1:]
options = {"tasks": f"{square},{wide}", "resolution": 16, "samples": 1, "record": 0}
seen = {}

with warnings.catch_warnings(), gymnasium.make("gymbal/Edit-v0", **options, max_steps=1) as env:
    warnings.simplefilter("error")
    check_env(env.unwrapped, skip_close_check=True)
    observations = [env.reset(options={"tasks": task})[0] for task in (square, wide)]
    seen["shapes"] = [each["shape"].tolist() for each in observations]
    seen["in the space"] = [each in env.observation_space for each in observations]
    views = observations[1]["goal"]
    seen["lit"] = [bool(part.any()) for part in (views[0, :8], views[0, 8:], views[1])]

with gymnasium.make("gymbal/Edit-v0", **options, max_steps=4) as env:
    seen["paid"] = []
    for scripts in ([goal, goal, "(", goal], [goal]):
        env.reset(options={"tasks": square})
        seen["paid"] += [env.step(script)[1] for script in scripts]

for mode in ("sync", "async"):
    envs = gymnasium.make_vec("gymbal/Edit-v0", 2, mode, **options, max_steps=2)
    envs.reset(seed=1)
    first, rewards, *_ = envs.step((goal, "# 光 🌞\n1 / 0"))
    *_, truncated, _ = envs.step(("(", "("))
    seen[mode] = [first["script"], first["error"], rewards.tolist(), truncated.tolist()]
    envs.close()

try:
    gymnasium.make("gymbal/Edit-v0", tasks="no-such-task")
except gymbal.GymbalError as error:
    seen["refusal"] = error.status
print(json.dumps(seen))
