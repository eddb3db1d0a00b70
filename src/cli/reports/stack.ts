// Gives the things in the columns their heights: in their order, with no overlap, and with each group in a band of its own.
import { append } from '../model/reach.js';
import type { Slot } from './columns.js';

export interface Item {
  readonly slot: Slot;
  readonly height: number;
  readonly group: string | undefined;
}

/** A group or a single item. It takes the same rows in all columns from its first to its last. */
interface Block {
  readonly items: readonly Item[];
  readonly columns: readonly number[];
  readonly rank: number;
  readonly height: number;
}

/** What a group's frame takes above and below its boxes. */
export const FRAME = { above: 19, below: 7 };
const FRAME_ROOM = FRAME.above + FRAME.below + 6;

const roomOf = ({ height }: Item): number => height + (height ? 10 : 8);
const sum = (numbers: number[]): number => numbers.reduce((total, one) => total + one, 0);

/** The top of each item, and the height of all. */
export function stack(items: readonly Item[]): { tops: Map<Slot, number>; height: number } {
  const members = new Map<unknown, Item[]>();
  for (const item of items) append(members, item.group ?? item, item);
  const blocks = [...members.values()].map(blockOf).sort((a, b) => a.rank - b.rank);
  // Packed from the bottom, each block tells how much room it and those below it need.
  const needs = pack(blocks.toReversed(), (_, free) => free);
  const height = Math.max(...[...needs].map(([block, below]) => below + block.height));
  const starts = pack(blocks, (block, free) => {
    const latest = height - Number(needs.get(block)) - block.height;
    return Math.min(Math.max(free, block.rank * height - block.height / 2), latest);
  });

  const tops = new Map<Slot, number>();
  for (const [block, start] of starts) {
    const [above, around] = block.items[0]?.group === undefined ? [0, 0] : [FRAME.above, FRAME_ROOM];
    for (const column of block.columns) {
      const own = block.items.filter(({ slot }) => slot.column === column).sort((a, b) => a.slot.rank - b.slot.rank);
      let y = start + above + (block.height - around - sum(own.map(roomOf))) / 2;
      for (const item of own) {
        tops.set(item.slot, y + (roomOf(item) - item.height) / 2);
        y += roomOf(item);
      }
    }
  }
  return { tops, height };
}

function blockOf(items: Item[]): Block {
  const own = items.map(({ slot }) => slot.column);
  const first = Math.min(...own);
  const columns = Array.from({ length: Math.max(...own) - first + 1 }, (_, index) => first + index);
  const heights = columns.map((column) => sum(items.filter(({ slot }) => slot.column === column).map(roomOf)));
  const height = Math.max(...heights) + (items[0]?.group === undefined ? 0 : FRAME_ROOM);
  return { items, columns, height, rank: sum(items.map(({ slot }) => slot.rank)) / items.length };
}

/** `place` gives a block its start, from the first row that is free in all its columns. */
function pack(blocks: readonly Block[], place: (block: Block, free: number) => number): Map<Block, number> {
  const ends = new Map<number, number>();
  const starts = new Map<Block, number>();
  for (const block of blocks) {
    const start = place(block, Math.max(...block.columns.map((column) => ends.get(column) ?? 0)));
    for (const column of block.columns) ends.set(column, start + block.height);
    starts.set(block, start);
  }
  return starts;
}
