import type { ThreeEvent } from "@react-three/fiber";
import { type Intersection, Mesh, type Raycaster } from "three";

/** A click that travelled further than this many pixels was an orbit. */
const CLICK_SLOP = 3;

/** A click handler that picks the nearest thing alone. */
export function picking(name: string, onPick: (name: string) => void) {
  return (event: ThreeEvent<MouseEvent>) => {
    event.stopPropagation();
    if (event.delta <= CLICK_SLOP) onPick(name);
  };
}

/** What is drawn through walls is picked through them too. */
export function raycastInFront(this: Mesh, raycaster: Raycaster, hits: Intersection[]): void {
  const own: Intersection[] = [];
  Mesh.prototype.raycast.call(this, raycaster, own);
  hits.push(...own.map((hit) => ({ ...hit, distance: 0 })));
}
