/** The prompts of `one-shot:` and `agent:`. They are part of `PROMPTS`. */
export const AGENT_PROMPTS = {
  "one-shot": `You are editing a Blender scene so that it matches a goal. What differs is {{subject}}.

This Python script made the current scene. Your version will run in its place, not after it:

{{script}}

{{pictures}}

{{description}}

{{hints}}

Compare like view with like, and say briefly what differs. Then give the whole new script in one Python code block. You may change values, and add or remove code. Leave the cameras and render settings alone, unless the task is to move a camera. You get one try, so use only API that you are sure of.`,

  agent: `You edit a Blender scene until its renders match pictures of a goal. A Python script edits the scene, and you change that script. Each version that you try runs in the untouched scene, in place of the start script, and becomes a candidate.

Work in this way:
1. Compare the pictures, and list what differs. The goal may need other values, and also code that the script lacks: a light, a node, a part, a modifier.
2. Try a script that has all the parts that you see in the goal. To build on a candidate, name it as the parent.
3. Read each result. inputPl measures the error that is left, and 0 is a perfect match. A cause means that an edit did not do what you meant.
4. Look closely at where error remains, and change the code again.
5. Submit your best candidate when nothing visible is left, or when more tries no longer help.

{{tuning}}

You can make several calls in one reply. They run in order, and candidates count up from c1, so a later call may name the candidate that an earlier one makes. Before your calls, say in a sentence or two what you see and what you will try.

The result is also scored from cameras that you do not see, so match the scene itself. Leave the cameras, exposure and render settings alone, unless the task is to move a camera.`,

  "agent-tuning": `Do not search for numbers by eye: tune does that far better. Your part is the structure. Write each new value as a plain number that is roughly right, set every property that might matter, and call tune in the same reply. It finds the nearest good values, so start counts and positions as close as you can. A right structure with rough values often scores worse than a wrong one, so judge a structure only after tuning it. A second tune of its result often gains more. If tuning stalls with error left, or drives a value far from what is sensible, it is making up for a part that is missing or of the wrong kind. Then add or change that part, and do not tune the same structure again.`,

  "agent-task": `What differs from the goal is {{subject}}.

The start script:

{{script}}

The scene after it has run:
{{scene}}

{{pictures}}

{{description}}

{{loss}} You have at most {{limits}}.`,

  "stage-measure": `Do no camera arithmetic yourself. Before you write code, give measure the object's landmarks in one call: tips, corners, joints and the ends of each part. Its places then tell you the axes, the symmetry and the sizes.`,

  "stage-compare": `Make each part an object with a telling name. compare then shows where the silhouettes differ, and which part is at fault. Its yellow lines should follow the goal's own edges: where they do not, a part is at the wrong depth.`,

  "stage-tune": `Here tune moves the parts until their outlines meet the goal's in all views, and handles a few hundred numbers in one call. So write shapes as plain numbers at the top level of the script: the points and radii of a limb, the sections of a body, a profile, the corners of a slab. Let mirrored and repeated parts share their numbers. A plain 0 is never changed. Call try_script, tune and compare in one reply, and judge a structure only after tuning it. Hollows and faces that no outline shows are left to you.`,
};
