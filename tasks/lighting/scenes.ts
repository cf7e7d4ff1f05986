import type { BaseScene } from "../instance.ts";
import { lightingScene } from "./instances.ts";
import type { Region } from "./lamp.ts";

/** A box about a point, reaching that far to either side. With no reach, the point alone. */
function near(x: number, y: number, z: number, reachX = 0, reachY = 0, reachZ = 0): Region {
  return [
    [x - reachX, y - reachY, z - reachZ],
    [x + reachX, y + reachY, z + reachZ],
  ];
}

const productShot = lightingScene({
  title: "Product shot",
  module: "lighting.product_shot",
  fixtures: [
    {
      name: "Key",
      types: ["AREA", "SPOT", "POINT"],
      colors: ["white", "warm white", "amber", "pink", "blue", "violet"],
      power: 32,
      size: 0.7,
      location: near(0.7, -1.7, 1.6, 1.5, 0.2, 0.6),
      target: near(0, 0, 0.5),
    },
    {
      name: "Palm",
      types: ["SPOT"],
      colors: ["warm white", "white", "amber", "pink", "turquoise"],
      power: 420,
      size: 0.02,
      location: near(-2.6, -2.2, 2.5, 0.4, 0.2, 0.35),
      target: near(0, 0.6, 0.7, 0.9, 0, 0.5),
    },
    {
      name: "Halo",
      types: ["POINT"],
      colors: ["amber", "pink", "blue", "turquoise", "violet"],
      power: 22,
      size: 0.1,
      location: near(0, 0.68, 0.75),
      target: near(0, 1, 0.75),
    },
  ],
  extra: {
    fixture: {
      name: "Accent",
      types: ["SPOT"],
      colors: ["turquoise", "blue"],
      power: 380,
      size: 0.05,
      location: near(2, -0.9, 1, 0.2, 0.2, 0.2),
      target: near(0, 0, 0.4),
    },
    description: "A new spot light of a cold colour shines on the bottles from the right.",
  },
});

const stillLife = lightingScene({
  title: "Still life",
  module: "lighting.still_life",
  fixtures: [
    {
      name: "Window",
      types: ["SPOT"],
      colors: ["warm white", "white", "amber", "blue", "pink"],
      power: 420,
      size: 0.02,
      location: near(-2, -1.7, 1.35, 0.4, 0.3, 0.35),
      target: near(0, 0.1, 0.25, 0.8, 0, 0.35),
    },
    {
      name: "Fill",
      types: ["AREA", "SPOT"],
      colors: ["cool white", "white", "amber", "violet", "turquoise", "red"],
      power: 10,
      size: 0.5,
      location: near(0.6, -1, 0.85, 0.8, 0.2, 0.45),
      target: near(0, 0, 0.15),
    },
    {
      name: "Candle",
      types: ["POINT"],
      colors: ["amber", "warm white", "red", "blue", "violet"],
      power: 4,
      size: 0.02,
      location: near(0.36, 0.12, 0.39),
      target: near(0.36, 0.12, 0),
    },
  ],
  extra: {
    fixture: {
      name: "Accent",
      types: ["SPOT"],
      colors: ["pink", "red"],
      power: 70,
      size: 0.03,
      location: near(0, -0.2, 1.2, 0.2, 0.1, 0.1),
      target: near(0, -0.05, 0),
    },
    description: "A new spot light of a reddish colour shines down on the fruit.",
  },
});

const bedroom = lightingScene({
  title: "Bedroom",
  module: "lighting.bedroom",
  fixtures: [
    {
      name: "Ceiling",
      types: ["AREA", "SPOT", "POINT"],
      colors: ["white", "cool white", "amber", "pink", "violet", "blue"],
      power: 42,
      size: 0.6,
      location: near(0.2, -0.6, 2.5, 1.5, 0.9, 0),
      target: near(0.2, 0.6, 0.4),
    },
    {
      name: "Sun",
      types: ["SUN"],
      colors: ["warm white", "amber", "red", "blue", "cool white"],
      power: 9,
      size: 0.01,
      location: near(-5, -1.4, 3),
      target: near(0, 0.9, 0.8, 0, 1.8, 0.7),
    },
    {
      name: "Bedside",
      types: ["POINT"],
      colors: ["amber", "warm white", "pink", "blue", "turquoise"],
      power: 45,
      size: 0.04,
      location: near(1.4, 1.65, 1.02),
      target: near(1.4, 1.65, 0),
    },
  ],
  extra: {
    fixture: {
      name: "Night",
      types: ["POINT"],
      colors: ["turquoise", "blue"],
      power: 60,
      size: 0.1,
      location: near(-1.3, 1.3, 1.3, 0.1, 0.1, 0.1),
      target: near(-1.3, 1.3, 0),
    },
    description: "A new point light of a cold colour glows in the far left corner.",
  },
});

const gallery = lightingScene({
  title: "Gallery bust",
  module: "lighting.gallery",
  fixtures: [
    {
      name: "Key",
      types: ["SPOT", "AREA"],
      colors: ["warm white", "white", "amber", "blue", "pink"],
      power: 180,
      size: 0.03,
      location: near(-0.6, -2, 2.3, 1.4, 0.2, 0.6),
      target: near(0, 0, 1.4, 0.7, 0, 0.4),
    },
    {
      name: "Side",
      types: ["AREA", "SPOT", "POINT"],
      colors: ["cool white", "blue", "amber", "red", "violet", "turquoise"],
      power: 16,
      size: 0.4,
      location: near(1.5, -0.6, 1.6, 0.2, 0.8, 0.7),
      target: near(0, 0, 1.5),
    },
    {
      name: "Wall",
      types: ["SPOT"],
      colors: ["amber", "warm white", "pink", "turquoise", "blue"],
      power: 150,
      size: 0.1,
      location: near(0, 0.3, 3.2, 0.9, 0.1, 0),
      target: near(0, 1, 1.6, 1.1, 0, 0.2),
    },
  ],
  extra: {
    fixture: {
      name: "Footlight",
      types: ["SPOT"],
      colors: ["turquoise", "violet"],
      power: 160,
      size: 0.04,
      location: near(-0.7, -1.2, 0.3, 0.2, 0.1, 0.1),
      target: near(0, 0, 1.5),
    },
    description: "A new coloured spot light shines up at the bust from the floor on the left.",
  },
});

export const lightingScenes: BaseScene[] = [productShot, stillLife, bedroom, gallery];
