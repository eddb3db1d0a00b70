// The notes on what the source does not tell, and on what was too large to read.
import { exceededCaps } from '../meter.js';
import type { Doubt } from '../model/model.js';
import { graded } from './codes.js';
import type { Finding } from './finding.js';
import type { Reach } from '../model/reach.js';

const REMEDIES: Record<Doubt['code'], string> = {
  UNKNOWN_KEY: 'Name the key in the source, or cover this code with a test.',
  UNKNOWN_PROVIDER: 'Write the provider out in the call, or cover this code with a test.',
  UNKNOWN_MODULE: 'Import its source from a file that the checker can read, or cover this code with a test.',
  LIMIT_REACHED: 'Write the wiring here as plain calls, or cover this code with a test.',
};

export function unknowable({ wiring: { isCutOff, entry }, doubts }: Reach): Finding[] {
  const limits = isCutOff
    ? ['This entry takes too many steps to be read to its end.']
    : exceededCaps().map((what) => `This entry has too many ${what} for all to be checked.`);
  const all: Pick<Doubt, 'code' | 'message' | 'site' | 'remedy'>[] = [
    ...limits.map((message) => ({ code: 'LIMIT_REACHED' as const, message, site: entry })),
    ...doubts,
  ];
  return all.map(({ code, message, site, remedy = REMEDIES[code] }) => ({
    ...graded(code),
    message,
    remedy,
    site,
    path: [],
    keys: [],
  }));
}
