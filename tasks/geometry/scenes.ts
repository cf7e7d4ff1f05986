import { graphScene } from "../graphs/graph-scene.ts";
import { amount, count } from "../graphs/knob.ts";
import type { BaseScene } from "../instance.ts";

const sunflower = graphScene({
  family: "geometry",
  name: "sunflower",
  title: "Sunflower",
  major: {
    petalLength: amount(0.2, 0.42, "the petals are shorter|longer"),
    height: amount(0.85, 1.25, "the stalk is shorter|taller"),
    leafLength: amount(0.32, 0.68, "the leaves are shorter|longer"),
    discRadius: amount(0.09, 0.22, "the seed head is smaller|larger"),
  },
  minor: {
    petalCount: count(9, 22, "there are fewer|more petals"),
    petalWidth: amount(0.035, 0.085, "the petals are narrower|wider"),
    petalCurl: amount(-0.4, 0.5, "the petals curl further back|forward"),
    lean: amount(-0.2, 0.2, "the flower is further to the left|right"),
    leafCount: count(4, 10, "there are fewer|more leaves"),
    leafWidth: amount(0.08, 0.18, "the leaves are narrower|wider"),
    leafLift: amount(0.2, 1, "the leaves point lower|higher"),
  },
  features: {
    sideFlowers: "a small flower grows on either side",
    innerPetals: "a ring of short red petals surrounds the seed head",
    pebbles: "a ring of pebbles lies around the pot",
  },
});

const staircase = graphScene({
  family: "geometry",
  name: "staircase",
  title: "Spiral staircase",
  major: {
    radius: amount(0.85, 1.5, "the staircase is narrower|wider"),
    height: amount(2.1, 3, "the staircase is lower|taller"),
    turns: amount(0.9, 1.5, "the stairs wind less|further around the column"),
    stepCount: count(13, 24, "there are fewer|more steps"),
  },
  minor: {
    treadThickness: amount(0.04, 0.17, "the treads are thinner|thicker"),
    railHeight: amount(0.5, 0.95, "the handrail is lower|higher"),
    railThickness: amount(0.03, 0.085, "the handrail is thinner|thicker"),
    columnRadius: amount(0.06, 0.24, "the column is thinner|thicker"),
    balusterRadius: amount(0.014, 0.045, "the balusters are thinner|thicker"),
  },
  features: {
    carpet: "a red carpet runs up the steps",
    lowerRails: "two more rails run below the handrail",
    globes: "white globes sit along the handrail",
  },
});

const chandelier = graphScene({
  family: "geometry",
  name: "chandelier",
  title: "Chandelier",
  major: {
    armCount: count(5, 11, "there are fewer|more arms"),
    reach: amount(0.6, 1, "the arms are shorter|longer"),
    candleHeight: amount(0.14, 0.45, "the candles are shorter|taller"),
    tipHeight: amount(-0.1, 0.25, "the arms end lower|higher"),
  },
  minor: {
    dip: amount(0.35, 0.95, "the arms dip less|further"),
    armRadius: amount(0.014, 0.04, "the arms are thinner|thicker"),
    candleRadius: amount(0.022, 0.055, "the candles are thinner|thicker"),
    dishRadius: amount(0.07, 0.17, "the dishes under the candles are smaller|larger"),
    bowlRadius: amount(0.1, 0.27, "the central bowl is smaller|larger"),
  },
  features: {
    upperTier: "a smaller tier of candles sits above the first",
    drops: "a crystal drop hangs from each arm",
    beads: "strings of beads run from the top of the stem to the arms",
  },
});

const bridge = graphScene({
  family: "geometry",
  name: "bridge",
  title: "Footbridge",
  major: {
    archHeight: amount(0.35, 1.1, "the arch is lower|higher"),
    width: amount(0.9, 1.8, "the deck is narrower|wider"),
    railHeight: amount(0.4, 0.85, "the handrails are lower|higher"),
    span: amount(3.3, 4.5, "the bridge is shorter|longer"),
  },
  minor: {
    plankCount: count(11, 26, "there are fewer|more planks"),
    postCount: count(4, 9, "there are fewer|more posts"),
    postRadius: amount(0.04, 0.095, "the posts are thinner|thicker"),
    railRadius: amount(0.025, 0.075, "the handrails are thinner|thicker"),
  },
  features: {
    lanterns: "paper lanterns stand on poles at the ends and in the middle",
    spindles: "thin spindles fill the railings",
    piers: "stone piers stand in the water",
  },
});

const wheel = graphScene({
  family: "geometry",
  name: "wheel",
  title: "Ferris wheel",
  major: {
    radius: amount(1.9, 2.7, "the wheel is smaller|larger"),
    cabinCount: count(7, 14, "there are fewer|more cabins"),
    cabinSize: amount(0.45, 0.85, "the cabins are smaller|larger"),
    clearance: amount(1.05, 1.7, "the wheel stands lower|higher above the ground"),
  },
  minor: {
    depth: amount(0.8, 1.6, "the gap between the two rims is narrower|wider"),
    legSpread: amount(0.9, 2.2, "the legs are spread less|more widely"),
    hubRadius: amount(0.2, 0.7, "the hub is smaller|larger"),
    rimThickness: amount(0.045, 0.13, "the rims are thinner|thicker"),
    spokeRadius: amount(0.025, 0.075, "the spokes are thinner|thicker"),
  },
  features: {
    innerRings: "two inner rings brace the spokes",
    bulbs: "yellow bulbs surround the rims",
    fence: "a round fence encloses the ride",
  },
});

export const geometryScenes: BaseScene[] = [sunflower, staircase, chandelier, bridge, wheel];
