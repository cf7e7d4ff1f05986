import { useEffect, useMemo } from "react";
import { Color, DoubleSide, SRGBColorSpace } from "three";
import type { SceneGeometry } from "../../bridge/protocol/geometry.ts";
import { DISTANCE_SCALE, heatColor } from "../compare/heat-scale.ts";
import type { DistanceField } from "./distance.ts";
import { buildSurface } from "./surface.ts";
import { Surfaces } from "./surfaces.tsx";

function colorOf(share: number): Color {
  const [red, green, blue] = heatColor(DISTANCE_SCALE, share);
  return new Color().setRGB(red / 255, green / 255, blue / 255, SRGBColorSpace);
}

const CLAY = <meshLambertMaterial color={colorOf(0)} side={DoubleSide} />;

/** Pieces in the colour of no distance. */
export function Clay({ geometry }: { geometry: SceneGeometry }) {
  return <Surfaces geometry={geometry} material={CLAY} />;
}

export function DistanceSurface({ field }: { field: DistanceField }) {
  const surface = useMemo(() => {
    const { indices, distances, largest } = field;
    const shades = Array.from({ length: 256 }, (_, level) => colorOf(level / 255).toArray());
    const level = (corner: number) =>
      Math.round((255 * (distances[indices[corner] ?? 0] ?? 0)) / (largest || 1));
    return buildSurface(field, (corner) => shades[level(corner)]);
  }, [field]);
  useEffect(() => () => surface.dispose(), [surface]);
  return (
    <mesh geometry={surface}>
      <meshLambertMaterial vertexColors side={DoubleSide} />
    </mesh>
  );
}
