import { portContract } from 'portwire/testing';
import { RecipeStore } from './ports';

const toast = { id: 'b', title: `Toast'); DROP TABLE recipes; --`, ingredients: ['bread', '"a", {b} \\', 'NULL'] };
const soup = { id: 'a', title: 'Soup', ingredients: ['water'] };

export const storeContract = portContract(RecipeStore, {
  async 'gives back what was added, to the letter, oldest first'(store) {
    await store.add(toast);
    await store.add(soup);
    expect(await store.list()).toEqual([toast, soup]);
    expect(await store.find('a')).toEqual(soup);
    expect(await store.find('c')).toBeUndefined();
  },

  async 'refuses a second recipe with the same id'(store) {
    await store.add(soup);
    await expect(store.add({ ...toast, id: soup.id })).rejects.toThrow();
    expect(await store.list()).toEqual([soup]);
  },
});
