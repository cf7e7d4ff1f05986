"""Hill climbing on a script's numbers, with no model: python with_gymnasium.py [SELECTION]"""

import random
import re
import sys

import gymnasium

import gymbal  # noqa: F401 (registers the environment)


def mutate(script: str) -> str:
    """Stands where your policy would."""
    number = random.choice(list(re.finditer(r"\d+\.\d+", script)))
    return (
        f"{script[: number.start()]}{float(number[0]) * random.uniform(0.5, 2):.3f}{script[number.end() :]}"
    )


tasks = sys.argv[1] if len(sys.argv) > 1 else "train/lighting"
random.seed(0)
with gymnasium.make(
    "gymbal/Edit-v0", tasks=tasks, resolution=64, samples=4, max_steps=8, group="example"
) as env:
    observation, info = env.reset(seed=0)
    print(info["task"], "has goal pictures of shape", observation["goal"].shape)
    best_script, best_reward, done = observation["script"], 0.0, False
    while not done:
        observation, _, terminated, truncated, info = env.step(mutate(best_script))
        # The step's own reward is the change since the script before.
        reward = info["episode_reward"]
        print(f"reward {reward:+.3f} {observation['error']}")
        if reward > best_reward:
            best_script, best_reward = observation["script"], reward
        done = terminated or truncated
print("To debug the rollout: gymbal rollouts example")
