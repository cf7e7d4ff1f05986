import { useEffect, useMemo } from "react";
import { BufferAttribute, BufferGeometry, Color, DoubleSide, SRGBColorSpace } from "three";
import type { SceneGeometry } from "../../bridge/protocol/geometry.ts";
import { heatColor } from "../compare/heat-scale.ts";
import type { DistanceField } from "./distance.ts";
import { Surfaces } from "./surfaces.tsx";

/** The scale's blackest part is left out: shading would not show on it. */
export const SCALE_FROM = 0.2;

function colorOf(share: number, color = new Color()): Color {
  const [red, green, blue] = heatColor(SCALE_FROM + (1 - SCALE_FROM) * share);
  return color.setRGB(red / 255, green / 255, blue / 255, SRGBColorSpace);
}

const CLAY = <meshLambertMaterial color="#8d929c" side={DoubleSide} />;

/** Pieces in grey, so that those that are coloured by distance stand out. */
export function Clay({ geometry }: { geometry: SceneGeometry }) {
  return <Surfaces geometry={geometry} material={CLAY} />;
}

export function DistanceSurface({ field }: { field: DistanceField }) {
  const surface = useMemo(() => {
    const colors = new Float32Array(field.positions.length);
    const color = new Color();
    field.distances.forEach((distance, vertex) => {
      colorOf(distance / (field.largest || 1), color).toArray(colors, 3 * vertex);
    });
    return new BufferGeometry()
      .setAttribute("position", new BufferAttribute(field.positions, 3))
      .setAttribute("color", new BufferAttribute(colors, 3))
      .setIndex(new BufferAttribute(field.indices, 1));
  }, [field]);
  useEffect(() => () => surface.dispose(), [surface]);
  return (
    <mesh geometry={surface}>
      <meshLambertMaterial vertexColors flatShading side={DoubleSide} />
    </mesh>
  );
}
