import { inject } from 'portwire';
import { portContract } from 'portwire/testing';
import { RecipeStore, Transactions } from './ports';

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

export const transactionContract = portContract(Transactions, {
  async 'stores all that the work wrote, which sees its own writes'(transactions) {
    const store = inject(RecipeStore);
    const seen = await transactions.run(async () => {
      await store.add(toast);
      await transactions.run(() => store.add(soup));
      return store.list();
    });
    expect(seen).toEqual([toast, soup]);
    expect(await store.list()).toEqual(seen);
  },

  async 'stores nothing if the work fails, nor what that writes afterwards'(transactions) {
    const store = inject(RecipeStore);
    const late: Promise<unknown>[] = [];
    const work = async () => {
      await transactions.run(() => store.add(toast));
      const pauses = [
        new Promise((resolve) => process.nextTick(resolve)),
        new Promise((resolve) => setTimeout(resolve, 50)),
      ];
      for (const pause of pauses) late.push(pause.then(() => store.add(soup)).catch(() => undefined));
      throw new Error('Half done');
    };
    await expect(transactions.run(work)).rejects.toThrow('Half done');
    await Promise.all(late);
    expect(await store.list()).toEqual([]);
  },
});
