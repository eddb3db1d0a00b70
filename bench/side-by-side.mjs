// Compares processes on a machine whose speed changes from second to second: all stay alive, and take short turns.
import { fork } from 'node:child_process';
import { median } from './report.mjs';

const PROCESSES = 5;
const TURNS = 25;

/** The child's next message, or nothing if it ends well without one. */
function answerOf(child) {
  return new Promise((resolve, reject) => {
    const onExit = (code) => (code === 0 ? resolve() : reject(new Error(`${child.spawnargs.join(' ')} failed`)));
    child.once('exit', onExit).once('message', (answer) => {
      child.off('exit', onExit);
      resolve(answer);
    });
  });
}

/** For each turn of one set of processes, the time of each. A script that ends before it is ready is left out. */
async function turnsOf(script, argumentsByName) {
  const children = new Map();
  try {
    for (const [name, args] of Object.entries(argumentsByName)) {
      const child = fork(new URL(script, import.meta.url), args);
      if (await answerOf(child)) children.set(name, child);
    }
    const turns = [];
    while (turns.length < TURNS) {
      const times = {};
      for (const [name, child] of children) {
        child.send('sample');
        times[name] = await answerOf(child);
      }
      turns.push(times);
    }
    return turns;
  } finally {
    for (const child of children.values()) child.kill('SIGKILL');
  }
}

/** Gives each one's median time, with every turn scaled to the machine's median speed. */
export async function sideBySide(script, argumentsByName) {
  const turns = [];
  for (let set = 0; set < PROCESSES; set++) turns.push(...(await turnsOf(script, argumentsByName)));
  const names = Object.keys(turns[0]);
  const paceOf = (times) => Math.exp(names.reduce((sum, name) => sum + Math.log(times[name]), 0) / names.length);
  const usual = median(turns.map(paceOf));
  return Object.fromEntries(
    names.map((name) => [name, usual * median(turns.map((times) => times[name] / paceOf(times)))]),
  );
}
