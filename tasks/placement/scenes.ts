import type { BaseScene } from "../instance.ts";
import { placementScene } from "./instances.ts";
import type { Surface } from "./layout.ts";

const floor: Surface = { name: "floor", x: [-1.55, 2.05], y: [-1.95, 0.95], z: 0 };
const sofa: Surface = { name: "sofa", x: [-0.75, 0.95], y: [1.08, 1.62], z: 0.45 };
const sideboard: Surface = { name: "sideboard", x: [-2.08, -1.62], y: [-1.2, 0.4], z: 0.7 };

const livingRoom = placementScene({
  title: "Living room",
  module: "placement.living_room",
  span: 4.2,
  things: [
    { name: "Armchair", size: [0.86, 0.82], surfaces: [floor], home: [-0.9, -0.45], turns: [0, 130] },
    { name: "Coffee Table", size: [1.1, 0.6], surfaces: [floor], home: [0.35, 0.15], turns: [-60, 60] },
    { name: "Plant", size: [0.84, 0.84], surfaces: [floor], home: [1.58, 0.4] },
    { name: "Floor Lamp", size: [0.48, 0.48], surfaces: [floor], home: [-1.22, 0.65] },
    { name: "Pouf", size: [0.58, 0.58], surfaces: [floor], home: [1.2, -1.0] },
    { name: "Cat", size: [0.5, 0.36], surfaces: [floor, sofa], home: [0, -1.25], turns: [-40, 80] },
    { name: "Vase", size: [0.42, 0.42], surfaces: [sideboard, floor], home: [-1.85, -0.8] },
  ],
});

const desktop: Surface = { name: "desk", x: [-0.68, 0.68], y: [-0.4, 0.22], z: 0.75 };
const deskShelf: Surface = { name: "shelf", x: [-0.34, 0.62], y: [0.23, 0.41], z: 1.13 };

const desk = placementScene({
  title: "Desk",
  module: "placement.desk",
  span: 1.4,
  things: [
    { name: "Laptop", size: [0.35, 0.36], surfaces: [desktop], home: [-0.02, -0.08], turns: [-45, 45] },
    { name: "Desk Lamp", size: [0.34, 0.18], surfaces: [desktop], home: [-0.47, 0.08], turns: [-100, 40] },
    { name: "Book Stack", size: [0.25, 0.2], surfaces: [desktop], home: [-0.45, -0.24], turns: [-50, 70] },
    { name: "Globe", size: [0.23, 0.23], surfaces: [desktop], home: [0.5, 0.07], turns: [-80, 80] },
    { name: "Mug", size: [0.2, 0.12], surfaces: [desktop, deskShelf], home: [0.36, -0.26], turns: [-80, 80] },
    {
      name: "Cactus",
      size: [0.16, 0.13],
      surfaces: [deskShelf, desktop],
      home: [0.45, 0.32],
      turns: [-50, 50],
    },
    {
      name: "Clock",
      size: [0.15, 0.08],
      surfaces: [deskShelf, desktop],
      home: [-0.05, 0.32],
      turns: [-45, 45],
    },
  ],
});

const counter: Surface = { name: "counter", x: [-0.33, 0.83], y: [-0.42, 0.2], z: 0.9 };
const hob: Surface = { name: "hob", x: [-0.81, -0.37], y: [-0.36, 0.3], z: 0.91 };
const kitchenShelf: Surface = { name: "shelf", x: [-0.05, 0.8], y: [0.21, 0.41], z: 1.32 };

const kitchen = placementScene({
  title: "Kitchen counter",
  module: "placement.kitchen",
  span: 1.6,
  things: [
    { name: "Toaster", size: [0.31, 0.19], surfaces: [counter], home: [0.6, 0.05], turns: [-70, 50] },
    { name: "Fruit Bowl", size: [0.3, 0.3], surfaces: [counter], home: [-0.1, 0.0] },
    { name: "Kettle", size: [0.31, 0.21], surfaces: [hob, counter], home: [-0.59, -0.18], turns: [-80, 80] },
    { name: "Bread Board", size: [0.36, 0.2], surfaces: [counter], home: [0.26, -0.27], turns: [-60, 60] },
    {
      name: "Casserole",
      size: [0.29, 0.23],
      surfaces: [hob, counter],
      home: [-0.59, 0.13],
      turns: [-45, 45],
    },
    {
      name: "Mug",
      size: [0.2, 0.12],
      surfaces: [counter, kitchenShelf],
      home: [0.68, -0.28],
      turns: [-80, 80],
    },
    { name: "Basil", size: [0.19, 0.19], surfaces: [kitchenShelf, counter], home: [0.6, 0.31] },
  ],
});

const lawn: Surface = { name: "lawn", x: [-3.4, 3.4], y: [-3.2, 1.3], z: 0 };
const sandpit: Surface = { name: "sandpit", x: [1.1, 3.0], y: [1.7, 3.0], z: 0.1 };

const playground = placementScene({
  title: "Playground",
  module: "placement.playground",
  span: 7,
  things: [
    { name: "Slide", size: [2.7, 0.75], surfaces: [lawn], home: [-1.75, 0.2], turns: [-70, 30] },
    { name: "Roundabout", size: [1.6, 1.6], surfaces: [lawn], home: [2.2, -0.1] },
    { name: "Seesaw", size: [2.3, 0.45], surfaces: [lawn], home: [-1.7, -2.1], turns: [-50, 80] },
    { name: "Bench", size: [1.5, 0.62], surfaces: [lawn], home: [2.3, -2.3], turns: [-50, 70] },
    { name: "Duck", size: [1.0, 0.56], surfaces: [lawn, sandpit], home: [0.4, -1.0], turns: [-70, 70] },
    { name: "Ball", size: [0.6, 0.6], surfaces: [lawn, sandpit], home: [0.5, -2.5] },
    { name: "Truck", size: [0.9, 0.56], surfaces: [sandpit, lawn], home: [2.0, 2.35], turns: [-70, 70] },
  ],
});

export const placementScenes: BaseScene[] = [livingRoom, desk, kitchen, playground];
