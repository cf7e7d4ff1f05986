import type { ThreeEvent } from "@react-three/fiber";
import { type ReactNode, useEffect, useMemo } from "react";
import { type BufferGeometry, DoubleSide, type InstancedMesh, Matrix4 } from "three";
import type { Mesh, SceneGeometry } from "../../bridge/protocol/geometry.ts";
import { groupByRoot, type Instance } from "./pieces.ts";
import { buildSurface } from "./surface.ts";

interface SurfacesProps {
  geometry: SceneGeometry;
  /** A material element for every piece. By default each face has its own material's base colour. */
  material?: ReactNode;
  /** Called with the `root` of the nearest piece under a click. */
  onPick?(root: string): void;
}

/** A click that travelled further than this many pixels was an orbit. */
const CLICK_SLOP = 3;
const OWN_COLORS = <meshStandardMaterial vertexColors roughness={0.7} side={DoubleSide} />;

/** A scene's meshes. Each `root` is a group of that name at the origin: move the group to move the object. */
export function Surfaces({ geometry, material = OWN_COLORS, onPick }: SurfacesProps) {
  const { roots, surfaces } = useMemo(() => {
    const roots = [...groupByRoot(geometry)];
    const meshes = new Set(roots.flatMap(([, batches]) => batches.map(({ mesh }) => mesh)));
    return { roots, surfaces: new Map([...meshes].map((mesh) => [mesh, painted(mesh)])) };
  }, [geometry]);
  useEffect(
    () => () => {
      for (const surface of surfaces.values()) surface.dispose();
    },
    [surfaces],
  );
  const pick = (root: string) => (event: ThreeEvent<MouseEvent>) => {
    event.stopPropagation();
    if (event.delta <= CLICK_SLOP) onPick?.(root);
  };
  return roots.map(([root, batches]) => (
    // biome-ignore lint/a11y/noStaticElementInteractions: a three.js group, not an element of the page
    <group key={root} name={root} onClick={onPick && pick(root)}>
      {batches.map(({ mesh, instances }) => (
        <Pieces key={surfaces.get(mesh)?.id} surface={surfaces.get(mesh)} instances={instances}>
          {material}
        </Pieces>
      ))}
    </group>
  ));
}

function painted(mesh: Mesh): BufferGeometry {
  return buildSurface(mesh, (corner) => mesh.colors[mesh.materials[Math.floor(corner / 3)] ?? 0]);
}

interface PiecesProps {
  surface: BufferGeometry | undefined;
  instances: Instance[];
  children: ReactNode;
}

function Pieces({ surface, instances, children }: PiecesProps) {
  const { mirrored, upright } = useMemo(() => {
    const matrices = instances.map(({ matrix }) => new Matrix4().fromArray(matrix));
    return {
      upright: matrices.filter((matrix) => matrix.determinant() >= 0),
      mirrored: matrices.filter((matrix) => matrix.determinant() < 0),
    };
  }, [instances]);
  // An instanced mesh cannot mirror its instances, so mirrored ones go into a second mesh that is itself mirrored.
  const batch = (matrices: Matrix4[], sign: number) => {
    const unmirror = new Matrix4().makeScale(sign, 1, 1);
    const place = (mesh: InstancedMesh | null) => {
      matrices.forEach((matrix, index) => void mesh?.setMatrixAt(index, unmirror.clone().multiply(matrix)));
    };
    return (
      matrices.length > 0 && (
        <instancedMesh ref={place} args={[surface, undefined, matrices.length]} scale-x={sign}>
          {children}
        </instancedMesh>
      )
    );
  };
  return (
    <>
      {batch(upright, 1)}
      {batch(mirrored, -1)}
    </>
  );
}
