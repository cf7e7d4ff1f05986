import type { SetStateAction } from "react";
import { createStore } from "./store.ts";

/** From the general to the particular, such as `["edited-call", runId, callId]`. */
type Key = readonly string[];

/** It ends in a slash, so that one key's name begins another's only where all of its parts do. */
const nameOf = (key: Key): string => `gymbal.kept/${key.map(encodeURIComponent).join("/")}/`;

/** This tab's copy, by name, so that typing in another tab changes nothing here. `undefined` is untouched. */
const values = new Map<string, unknown>();
const changes = createStore(0);

function read(name: string): unknown {
  if (!values.has(name)) values.set(name, JSON.parse(localStorage.getItem(name) ?? "{}").value);
  return values.get(name);
}

/**
 * `useState` for what a person types. The value outlives its dialog, its page and the window, until
 * `forgetKept` is called, usually once the bridge has accepted it. It is stored as JSON.
 */
export function useKept<Value>(key: Key, initial: Value) {
  const name = nameOf(key);
  changes.useValue();
  const current = () => (read(name) === undefined ? initial : (read(name) as Value));
  function set(next: SetStateAction<Value>): void {
    const value = next instanceof Function ? next(current()) : next;
    values.set(name, value);
    changes.set(changes.get() + 1);
    localStorage.setItem(name, JSON.stringify({ value }));
  }
  return [current(), set] as const;
}

/** Forgets every value whose key begins with `key`, such as all the fields of one form. */
export function forgetKept(key: Key): void {
  for (const name of [...values.keys(), ...Object.keys(localStorage)]) {
    if (!name.startsWith(nameOf(key))) continue;
    values.delete(name);
    localStorage.removeItem(name);
  }
  changes.set(changes.get() + 1);
}
