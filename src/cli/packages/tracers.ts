// The functions of OpenTelemetry and Sentry that call their last argument at once, in a span, and give its result.
import type { Frame } from '../interpreter/frame.js';
import { type Opaque, unknown, type Value } from '../interpreter/values/values.js';

const RUNS_IN_SPAN =
  /(^|\.)startActiveSpan$|^@opentelemetry\/api\.(default\.)?context\.with$|^@sentry\/[\w-]+\.(default\.)?startSpan(Manual)?$/;

export function callTracer(
  { name, unread }: Opaque,
  args: readonly Value[],
  frame: Frame,
  awaited: boolean,
): Value | undefined {
  const work = args.at(-1);
  return work?.kind === 'function' && RUNS_IN_SPAN.test(name)
    ? frame.run.call(work, [unknown({ unread })], frame, awaited)
    : undefined;
}
