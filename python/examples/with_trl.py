"""GRPO on whole scripts: python with_trl.py MODEL [SELECTION] [TRAINER FLAGS], such as --max_steps 100"""

import sys

from transformers import HfArgumentParser
from trl import GRPOConfig, GRPOTrainer

from gymbal.trl import Gym

parser = HfArgumentParser(GRPOConfig)
parser.add_argument("model")
parser.add_argument("tasks", nargs="?", default="train/lighting:easy")
parser.set_defaults(max_completion_length=2048)
config, given = parser.parse_args_into_dataclasses(sys.argv[1:])

gym = Gym(resolution=64, group="example")
prompts = gym.prompts(given.tasks, 1000)
trainer = GRPOTrainer(given.model, args=config, train_dataset=prompts, reward_funcs=gym.reward)
trainer.train()
trainer.save_model()
print("To debug the worst: gymbal rollouts example")
