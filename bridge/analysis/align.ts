import { diffArrays } from "diff";

/** Past this many differences, a search for the shortest diff takes seconds. */
const MOST_DIFFERENCES = 2000;

/**
 * Pairs the members of two lists in order: by the first key, then what lies between those pairs by the next.
 * Returns each paired member of `after` with its partner.
 */
export function align<Member>(
  before: Member[],
  after: Member[],
  [key, ...looser]: ((member: Member) => string)[],
): [after: Member, before: Member][] {
  if (!key || before.length === 0 || after.length === 0) return [];
  const parts = diffArrays(before.map(key), after.map(key), { maxEditLength: MOST_DIFFERENCES });
  if (!parts) return align(before, after, looser);
  const pairs: [Member, Member][][] = [];
  let [from, to, gapFrom, gapTo] = [0, 0, 0, 0];
  for (const { count, added, removed } of parts) {
    if (!added && !removed) {
      pairs.push(align(before.slice(gapFrom, from), after.slice(gapTo, to), looser));
      pairs.push(after.slice(to, to + count).map((member, at) => [member, before[from + at] as Member]));
      [gapFrom, gapTo] = [from + count, to + count];
    }
    if (!added) from += count;
    if (!removed) to += count;
  }
  return [...pairs.flat(), ...align(before.slice(gapFrom), after.slice(gapTo), looser)];
}

export function groupBy<Member, Key>(
  members: Iterable<Member>,
  key: (member: Member) => Key,
): Map<Key, Member[]> {
  const groups = new Map<Key, Member[]>();
  for (const member of members) {
    const group = groups.get(key(member));
    if (group) group.push(member);
    else groups.set(key(member), [member]);
  }
  return groups;
}
