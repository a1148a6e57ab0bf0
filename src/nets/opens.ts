import type { Circuit } from './circuit.js';
import { byName, groupBy } from './lists.js';
import type { Net, Pad } from './netlist.js';
import type { Open } from './report.js';

/** The same fault in several copies of a board is one open. */
export function findOpens(nets: readonly Net[], circuit: Circuit): Open[] {
  const opens = nets.flatMap((net) => openOf(net, circuit) ?? []);
  return groupBy(opens, (open) => JSON.stringify(open))
    .map((same) => ({ ...same[0], copies: same.length }))
    .sort((a, b) => byName(a.net, b.net) || byName(a.groups[0][0], b.groups[0][0]));
}

function openOf(net: Net, circuit: Circuit): Omit<Open, 'copies'> | undefined {
  const pads = [...net.pads.values()];
  const vanished = pads.filter((pad) => !circuit.hasCopper(pad));
  const islands = groupBy(pads, (pad) => (circuit.hasCopper(pad) ? circuit.islandOf(pad) : pad));
  if (islands.length <= 1 && vanished.length === 0) return undefined;
  const groups = islands.map(pinsOf).sort((a, b) => b.length - a.length || byName(a[0], b[0]));
  return { net: net.name, groups, ...(vanished.length > 0 && { vanished: pinsOf(vanished) }) };
}

function pinsOf(pads: readonly Pad[]): string[] {
  return pads.map(({ pin }) => pin).sort(byName);
}
