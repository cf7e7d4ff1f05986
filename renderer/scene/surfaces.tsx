import { useThree } from "@react-three/fiber";
import {
  type ReactElement,
  type ReactNode,
  useEffect,
  useLayoutEffect,
  useMemo,
  useRef,
  useState,
} from "react";
import { type BufferGeometry, DoubleSide, type InstancedMesh, Matrix4, Quaternion, Vector3 } from "three";
import type { Mesh, SceneGeometry } from "../../bridge/protocol/geometry.ts";
import { picking } from "./picking.ts";
import { groupByRoot, type Instance } from "./pieces.ts";
import { buildSurface } from "./surface.ts";

interface SurfacesProps {
  geometry: SceneGeometry;
  /** A material element for every piece, or a keyed list with one for each pass. By default each face has its own material's base colour. */
  material?: ReactElement | ReactElement[];
  /** By `root`: how far an object has been moved and turned since `geometry` was made. */
  moves?: Map<string, Matrix4>;
  /** Called with the `root` of the nearest piece under a click. */
  onPick?(root: string): void;
}

const OWN_COLORS = <meshStandardMaterial vertexColors roughness={0.7} side={DoubleSide} />;

/** A scene's meshes. */
export function Surfaces({ geometry, material = OWN_COLORS, moves, onPick }: SurfacesProps) {
  const [built] = useState(() => new Map<string, BufferGeometry>());
  const roots = useMemo(() => {
    // An edit leaves most meshes as they were, and building a surface is slow.
    const surfaceOf = (mesh: Mesh): BufferGeometry => {
      const paint = mesh.materials.reduce((sum, slot) => (Math.imul(sum, 31) + slot) | 0, 0);
      const key = `${mesh.hash} ${mesh.colors} ${paint}`;
      const surface = built.get(key) ?? painted(mesh);
      built.set(key, surface);
      return surface;
    };
    return [...groupByRoot(geometry)].map(([root, batches]) => ({
      root,
      batches: batches.map(({ mesh, instances }) => ({ surface: surfaceOf(mesh), instances })),
    }));
  }, [geometry, built]);
  useEffect(() => {
    const used = new Set(roots.flatMap(({ batches }) => batches.map(({ surface }) => surface)));
    for (const [key, surface] of built) {
      if (used.has(surface)) continue;
      surface.dispose();
      built.delete(key);
    }
  }, [roots, built]);
  useEffect(
    () => () => {
      for (const surface of built.values()) surface.dispose();
    },
    [built],
  );
  return roots.map(({ root, batches }) => {
    const [position, quaternion] = [new Vector3(), new Quaternion()];
    moves?.get(root)?.decompose(position, quaternion, new Vector3());
    return (
      // biome-ignore lint/a11y/noStaticElementInteractions: a three.js group, not an element of the page
      <group
        key={root}
        name={root}
        position={position}
        quaternion={quaternion}
        onClick={onPick && picking(root, onPick)}
      >
        {batches.flatMap(({ surface, instances }) =>
          [material].flat().map((pass, order) => (
            <Pieces
              key={`${surface.id} ${instances[0]?.mesh} ${pass.key}`}
              surface={surface}
              instances={instances}
              order={order}
            >
              {pass}
            </Pieces>
          )),
        )}
      </group>
    );
  });
}

function painted(mesh: Mesh): BufferGeometry {
  return buildSurface(mesh, (corner) => mesh.colors[mesh.materials[Math.floor(corner / 3)] ?? 0]);
}

interface PiecesProps {
  surface: BufferGeometry;
  instances: Instance[];
  /** A higher one is drawn later. */
  order: number;
  children: ReactNode;
}

function Pieces({ instances, ...rest }: PiecesProps) {
  const { mirrored, upright } = useMemo(() => {
    const matrices = instances.map(({ matrix }) => new Matrix4().fromArray(matrix));
    return {
      upright: matrices.filter((matrix) => matrix.determinant() >= 0),
      mirrored: matrices.filter((matrix) => matrix.determinant() < 0),
    };
  }, [instances]);
  // An instanced mesh cannot mirror its instances, so mirrored ones go into a second mesh that is itself mirrored.
  return (
    <>
      {upright.length > 0 && <Instanced {...rest} matrices={upright} sign={1} />}
      {mirrored.length > 0 && <Instanced {...rest} matrices={mirrored} sign={-1} />}
    </>
  );
}

type InstancedProps = Omit<PiecesProps, "instances"> & { matrices: Matrix4[]; sign: 1 | -1 };

function Instanced({ surface, matrices, sign, order, children }: InstancedProps) {
  const ref = useRef<InstancedMesh>(null);
  const invalidate = useThree((state) => state.invalidate);
  useLayoutEffect(() => {
    const mesh = ref.current;
    if (!mesh) return;
    const unmirror = new Matrix4().makeScale(sign, 1, 1);
    matrices.forEach((matrix, index) => void mesh.setMatrixAt(index, unmirror.clone().multiply(matrix)));
    // three.js keeps the old matrices on the GPU, and the old bounds for clicks and culling, until it is told.
    mesh.instanceMatrix.needsUpdate = true;
    mesh.computeBoundingSphere();
    invalidate();
  }, [matrices, sign, invalidate]);
  return (
    <instancedMesh ref={ref} args={[surface, undefined, matrices.length]} scale-x={sign} renderOrder={order}>
      {children}
    </instancedMesh>
  );
}
