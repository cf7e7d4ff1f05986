import type { BaseScene } from "../instance.ts";
import { blendshapeScene } from "./instances.ts";

const face = blendshapeScene({
  title: "Cartoon face",
  module: "blendshape.face",
  object: "Face",
  keys: [
    { name: "Smile", more: "the smile is broader", less: "the smile is fainter", bold: true },
    { name: "Mouth Open", more: "the mouth is more open", less: "the mouth is less open", bold: true },
    { name: "Brows Angry", more: "the brows are angrier", less: "the brows are calmer" },
    { name: "Brows Raised", more: "the brows are higher", less: "the brows are lower" },
    { name: "Left Eye Closed", more: "his left eye is more closed", less: "his left eye is more open" },
    { name: "Right Eye Closed", more: "his right eye is more closed", less: "his right eye is more open" },
    { name: "Look Sideways", more: "he looks further to his left", less: "he looks straighter ahead" },
    { name: "Cheeks Puffed", more: "the cheeks are fuller", less: "the cheeks are slimmer", bold: true },
    { name: "Nose Size", more: "the nose is bigger", less: "the nose is smaller" },
    { name: "Ear Size", more: "the ears are bigger", less: "the ears are smaller", bold: true },
    { name: "Quiff Height", more: "the hair stands taller", less: "the hair lies flatter", bold: true },
  ],
});

const car = blendshapeScene({
  title: "Holiday car",
  module: "blendshape.car",
  object: "Car",
  keys: [
    { name: "Hood Length", more: "the hood is longer", less: "the hood is shorter", bold: true },
    { name: "Roof Height", more: "the roof is higher", less: "the roof is lower", bold: true },
    {
      name: "Cabin Length",
      more: "the cabin reaches further back",
      less: "the cabin is shorter",
      bold: true,
    },
    { name: "Ride Height", more: "the body rides higher", less: "the body rides lower", bold: true },
    { name: "Wheel Size", more: "the wheels are bigger", less: "the wheels are smaller", bold: true },
    { name: "Headlight Size", more: "the headlights are bigger", less: "the headlights are smaller" },
    { name: "Hood Scoop", more: "the hood scoop is taller", less: "the hood scoop is flatter" },
    { name: "Tail Fins", more: "the tail fins are taller", less: "the tail fins are lower" },
    { name: "Luggage Height", more: "the luggage is taller", less: "the luggage is flatter" },
  ],
});

const fox = blendshapeScene({
  title: "Fox cub",
  module: "blendshape.fox",
  object: "Fox",
  keys: [
    { name: "Ear Size", more: "the ears are bigger", less: "the ears are smaller" },
    { name: "Ears Drooping", more: "the ears droop more", less: "the ears stand straighter", bold: true },
    { name: "Eyes Closed", more: "the eyes are more closed", less: "the eyes are more open" },
    { name: "Snout Length", more: "the snout is longer", less: "the snout is shorter" },
    { name: "Cheek Fluff", more: "the cheek tufts are longer", less: "the cheek tufts are shorter" },
    { name: "Head Tilt", more: "the head tilts further", less: "the head is more upright", bold: true },
    { name: "Belly Size", more: "the belly is rounder", less: "the belly is slimmer", bold: true },
    { name: "Paw Raised", more: "one front paw is higher", less: "the lifted paw is lower" },
    { name: "Tail Raised", more: "the tail is higher", less: "the tail is lower", bold: true },
    { name: "Tail Fluff", more: "the tail is bushier", less: "the tail is thinner" },
  ],
});

const robot = blendshapeScene({
  title: "Tin robot",
  module: "blendshape.robot",
  object: "Robot",
  keys: [
    { name: "Left Arm Raised", more: "its left arm is higher", less: "its left arm is lower", bold: true },
    { name: "Right Arm Raised", more: "its right arm is higher", less: "its right arm is lower", bold: true },
    { name: "Claw Size", more: "the claws are bigger", less: "the claws are smaller" },
    { name: "Leg Length", more: "the legs are longer", less: "the legs are shorter", bold: true },
    { name: "Foot Size", more: "the feet are bigger", less: "the feet are smaller" },
    { name: "Chest Width", more: "the chest is wider", less: "the chest is narrower", bold: true },
    { name: "Neck Length", more: "the neck is longer", less: "the neck is shorter", bold: true },
    { name: "Head Width", more: "the head is wider", less: "the head is narrower", bold: true },
    { name: "Eye Size", more: "the eyes are bigger", less: "the eyes are smaller" },
    { name: "Mouth Open", more: "the mouth is more open", less: "the mouth is less open" },
    { name: "Antenna Length", more: "the antenna is longer", less: "the antenna is shorter" },
  ],
});

const plane = blendshapeScene({
  title: "Propeller plane",
  module: "blendshape.plane",
  object: "Plane",
  keys: [
    { name: "Wingspan", more: "the wings are longer", less: "the wings are shorter", bold: true },
    {
      name: "Wing Sweep",
      more: "the wings sweep further back",
      less: "the wings sweep back less",
      bold: true,
    },
    { name: "Wing Tips Up", more: "the wing tips are higher", less: "the wing tips are lower", bold: true },
    { name: "Nose Length", more: "the nose is longer", less: "the nose is shorter", bold: true },
    { name: "Fuselage Width", more: "the fuselage is fatter", less: "the fuselage is slimmer", bold: true },
    { name: "Canopy Height", more: "the canopy is taller", less: "the canopy is flatter" },
    { name: "Fin Height", more: "the tail fin is taller", less: "the tail fin is shorter" },
    { name: "Tailplane Span", more: "the tailplane is wider", less: "the tailplane is narrower" },
    { name: "Propeller Size", more: "the propeller is bigger", less: "the propeller is smaller" },
    { name: "Gear Length", more: "the landing gear is longer", less: "the landing gear is shorter" },
  ],
});

export const blendshapeScenes: BaseScene[] = [face, car, fox, robot, plane];
