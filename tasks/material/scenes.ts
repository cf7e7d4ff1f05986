import { graphScene } from "../graphs/graph-scene.ts";
import { amount, color } from "../graphs/knob.ts";
import type { BaseScene } from "../instance.ts";

const DEEP = { blue: "#24509e", teal: "#16857f", red: "#ae2c28", plum: "#70306c", green: "#4c7f2a" };
const PALE = { cream: "#efe4c8", "sky blue": "#8fc3e6", pink: "#eb9fa8", yellow: "#f0c64e" };
const WALLS = { sage: "#8fae8b", "slate blue": "#56749c", terracotta: "#c47a58", ochre: "#d6b25e" };

const teapot = graphScene({
  family: "material",
  name: "teapot",
  title: "Teapot",
  major: {
    lowerColor: color("the lower glaze is", DEEP),
    glazeLine: amount(0.28, 0.7, "the two glazes meet lower|higher"),
    upperColor: color("the upper glaze is", PALE),
    clothColor: color("the tablecloth's checks are", { red: "#c0453c", blue: "#4a72b0", green: "#5b9160" }),
  },
  minor: {
    dripLength: amount(0.3, 1.3, "the drips are shorter|longer"),
    dripScale: amount(3, 11, "the drips are wider|narrower"),
    clayHeight: amount(0.04, 0.22, "the unglazed foot is lower|taller"),
    roughness: amount(0.05, 0.6, "the glaze is glossier|duller"),
    checkSize: amount(0.12, 0.34, "the checks are smaller|larger"),
  },
  features: { dots: "the tea set has pale dots", crackle: "dark cracks run through the glaze" },
});

const guitar = graphScene({
  family: "material",
  name: "guitar",
  title: "Guitar",
  major: {
    topColor: color("the guitar's top is", {
      "pale spruce": "#f0d49c",
      amber: "#e8922e",
      "cherry red": "#c23a2a",
      turquoise: "#3aa5ad",
    }),
    grainStrength: amount(0.25, 1, "the top's grain is fainter|stronger"),
    wallColor: color("the wall is", WALLS),
  },
  minor: {
    grainScale: amount(1.5, 6, "the grain is coarser|finer"),
    waviness: amount(1, 12, "the grain is straighter|wavier"),
    rosetteColor: color("the ring around the sound hole is", { ivory: "#f6f0e0", navy: "#1c2c66" }),
    rosetteRadius: amount(0.17, 0.27, "the ring around the sound hole is narrower|wider"),
    sideColor: color("the sides and head are", { mahogany: "#8a3c22", ebony: "#2a2220", maple: "#dcb478" }),
    boardWidth: amount(0.2, 0.55, "the wall's boards are narrower|wider"),
  },
  features: {
    sunburst: "the top darkens towards its edge in a sunburst",
    stripe: "two dark blue stripes run down the top",
  },
});

const wall = graphScene({
  family: "material",
  name: "wall",
  title: "Garden wall",
  major: {
    brickColor: color("the bricks are", {
      red: "#b4492f",
      buff: "#d8b072",
      "blue-grey": "#6d7a8c",
      pink: "#e0a090",
    }),
    doorColor: color("the door is", { ...DEEP, yellow: "#e3b53a" }),
    mortarSize: amount(0.006, 0.03, "the joints are thinner|thicker"),
    rowHeight: amount(0.11, 0.24, "the courses are lower|taller"),
  },
  minor: {
    brickWidth: amount(0.26, 0.62, "the bricks are shorter|longer"),
    variation: amount(0.2, 0.9, "the bricks vary less|more in shade"),
    mortarColor: color("the mortar is", { "light grey": "#bdb9ae", charcoal: "#3c3936" }),
    wear: amount(0.3, 0.52, "the door's paint is less|more worn"),
  },
  features: { plaster: "patches of plaster cover the bricks", moss: "moss climbs the foot of the wall" },
});

const chess = graphScene({
  family: "material",
  name: "chess",
  title: "Chess pieces",
  major: {
    lightColor: color("the light pieces are", { white: "#f2efe8", rose: "#e9a69c", jade: "#8fd0a8" }),
    squareColor: color("the dark squares are", { walnut: "#70452a", green: "#2c6b4c", navy: "#27406e" }),
    darkColor: color("the dark pieces are", { black: "#222226", oxblood: "#8e2420", lapis: "#22409c" }),
    veinWidth: amount(0.1, 0.8, "the light pieces' veins are thinner|broader"),
  },
  minor: {
    veinColor: color("the light pieces' veins are", { grey: "#50545c", rust: "#b0581e" }),
    veinScale: amount(0.5, 1.8, "the light pieces have fewer|more veins"),
    darkVeinWidth: amount(0.02, 0.35, "the dark pieces' veins are thinner|broader"),
    boardRoughness: amount(0.04, 0.55, "the board is glossier|duller"),
  },
  features: {
    gilding: "the light pieces have gold rings",
    inlay: "every square is inlaid with a red diamond",
  },
});

const armchair = graphScene({
  family: "material",
  name: "armchair",
  title: "Armchair",
  major: {
    clothColor: color("the chair's cloth is", DEEP),
    stripeShare: amount(0.15, 0.65, "the stripes cover less|more of the chair"),
    wallColor: color("the wall is", WALLS),
    stripeColor: color("the chair's stripes are", PALE),
  },
  minor: {
    stripeSpacing: amount(0.08, 0.22, "the chair has more|fewer stripes"),
    rugColor: color("the rug is", { rust: "#b0532c", navy: "#2c416e", olive: "#77803a" }),
    ringSpacing: amount(0.12, 0.32, "the rug has more|fewer rings"),
    dadoHeight: amount(0.15, 0.75, "the white part of the wall is lower|higher"),
  },
  features: {
    plaid: "dark bands cross the chair's stripes to make a plaid",
    pattern: "the wallpaper has pale dots",
  },
});

export const materialScenes: BaseScene[] = [teapot, guitar, wall, chess, armchair];
