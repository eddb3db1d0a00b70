// Notes which environment variables and settings the code reads, and what it does without them. Only `portwire env` asks.
import { ts } from 'ts-morph';
import {
  ANY_WORLD,
  type Condition,
  isPossible,
  isVariableItself,
  not,
  type Subject,
  subjectsOf,
  TRUTHY,
} from '../../model/conditions.js';
import { isWrapper } from '../../project/survey.js';
import type { Operation } from '../package.js';
import { emit, type Frame } from '../../interpreter/frame.js';
import { itemsOf } from '../../interpreter/values/lists.js';
import type { Reading } from '../../model/model.js';
import { canBeAbsent, type Field, keysOfSchema } from '../schemas/schema-keys.js';
import {
  isNothing,
  isOpaque,
  type Name,
  type Opaque,
  optionalText,
  optionsOf,
  textOf,
  UNDEFINED,
  unknown,
  type Value,
} from '../../interpreter/values/values.js';

const VARIABLE = /^[A-Z][A-Z\d_]*$/;
const MORE_KEYS = 'Some keys of this schema do not stand in the source.';

export function isEnvironment(value: Value | undefined): boolean {
  if (value?.kind === 'object') return isEnvironment(value.input);
  return value?.kind === 'external' && /^(process|import\.meta|Bun)\.env$/.test(value.name);
}

function note(frame: Frame, fields: Pick<Reading, 'keys'> & Partial<Reading>): void {
  const { relevance, state } = frame.run;
  if (!relevance.followsVariables) return;
  const reading = {
    type: 'reading',
    isSetting: false,
    hasFallback: false,
    isRequired: false,
    place: frame.site,
    ...fields,
  } as const;
  emit(frame, reading);
  state.readings.push({ reading: reading as Reading, unit: frame.activation.unit });
}

export function readVariable(name: Name, frame: Frame, hasFallback = false): void {
  if (!frame.run.relevance.followsVariables) return;
  // Each call of a wrapper names another variable, so no summary may stand for it.
  frame.run.state.creations++;
  if (typeof name !== 'string') {
    if (!isOpaque(name) || name.parameter !== 'probe')
      note(frame, { keys: undefined, why: 'The name of a variable is computed.' });
    return;
  }
  let place = frame.site;
  for (let caller = frame.callers; caller?.args.some((one) => textOf(one) === name); caller = caller.outer)
    place = caller.site;
  note(frame, { keys: [name], place, hasFallback });
}

/** The whole environment goes to a package. The fields of a schema in that call tell which variables it wants. */
export function handOverEnvironment(frame: Frame, fields: readonly Field[] = []): void {
  // In `{ server: { PORT: … }, env }`, only some of the keys are variables.
  const named = fields.flatMap((field) => {
    const name = field.keys.length > 1 ? field.keys.find((key) => VARIABLE.test(key)) : field.keys[0];
    return name && (field.extent === 'known' || VARIABLE.test(name)) ? [{ keys: [name], ...needOf(field) }] : [];
  });
  for (const reading of named) note(frame, reading);
  if (!named.length) note(frame, { keys: undefined, why: 'The whole environment is used here.' });
  else if (fields.some(({ keys, extent }) => extent === 'open' && !keys.some((key) => VARIABLE.test(key))))
    note(frame, { keys: undefined, why: MORE_KEYS });
}

function needOf(field: Field): Pick<Reading, 'hasFallback' | 'isRequired'> {
  return { hasFallback: canBeAbsent(field), isRequired: field.need === 'required' };
}

/** The schema is what is called, what has the method, or an argument. */
function schemaIn(callee: Opaque, args: readonly Value[]): Field[] {
  const all = [callee, callee.owner ?? UNDEFINED, ...args].flatMap((part) =>
    part.kind === 'external' || isEnvironment(part) ? [] : [keysOfSchema(part, 'object')],
  );
  return all.find((fields) => fields.some(({ extent }) => extent === 'known')) ?? [];
}

/** A call of a package may get the environment, or check some variables with a schema. */
export function noteArguments(callee: Opaque, args: readonly Value[], frame: Frame): void {
  if (!frame.run.relevance.followsVariables) return;
  const partsOf = (value: Value): Value[] =>
    value.kind === 'object' ? [value, ...value.properties.values()] : [value];
  const environment = args.flatMap(partsOf).find(isEnvironment);
  // As in `{ HOST: 'localhost', ...process.env }`.
  const withOwn = (field: Field): Field =>
    environment?.kind === 'object' && environment.properties.has(String(field.keys[0]))
      ? { ...field, need: 'default' }
      : field;
  if (environment) handOverEnvironment(frame, schemaIn(callee, args).map(withOwn));
  else if (/(^|\.)(safeP|p)arse$/.test(callee.name) && !callee.name.startsWith('JSON')) {
    for (const field of schemaIn(callee, args)) {
      const value = field.keys.reduce(
        (owner, key) => (owner?.kind === 'object' ? owner.properties.get(key) : undefined),
        args.at(-1),
      );
      const readings = value && isOpaque(value) && value.variable ? readingsOf(value.variable, frame) : [];
      for (const reading of readings) if (!reading.hasFallback) Object.assign(reading, needOf(field));
    }
  }
}

/** Whether the condition can hold if the variable is not set, or is. */
function mayHold(condition: Condition, variable: string, answer: null | typeof TRUTHY): boolean {
  return isPossible(condition, ANY_WORLD, (subject) => (subject.variable === variable ? answer : subject.expected));
}

function holdsOnlyIfUnset(condition: Condition, variable: string): boolean {
  return mayHold(condition, variable, null) && !mayHold(condition, variable, TRUTHY);
}

/** The reads of the variable that the code here is about: its own, and the latest of what it has called. */
function readingsOf(variable: string, { run, activation }: Frame): Reading[] {
  const all = run.state.readings.slice(-100).filter(({ reading }) => reading.keys?.[0] === variable);
  return all.flatMap((one) => (one.unit === activation.unit || one === all.at(-1) ? [one.reading] : []));
}

/** Gives the value back. If it is a choice that has something else for a variable that is not set, that is a fallback. */
export function noteFallback(value: Value, frame: Frame): Value {
  if (!frame.run.relevance.followsVariables || value.kind !== 'union') return value;
  for (const { value: option, when } of value.options) {
    // An empty text is most often there only for the compiler.
    if (isNothing(option) || textOf(option) === '') continue;
    for (const { variable } of subjectsOf(when)) {
      const isOwn = isOpaque(option) && option.variable === variable;
      if (variable && !isOwn && holdsOnlyIfUnset(when, variable))
        for (const reading of readingsOf(variable, frame).filter(isPartOfChoice))
          reading.hasFallback = !reading.isRequired;
    }
  }
  return value;
}

/** The last read is part of the choice, and so is one that only tests the variable. Any other may be used as it is. */
function isPartOfChoice({ site, when }: Reading, index: number, all: readonly Reading[]): boolean {
  const isStored = ts.isVariableDeclaration(ts.findAncestor(site.parent, (node) => !isWrapper(node)) ?? site);
  return index === all.length - 1 || when !== true || !isStored;
}

/** The program throws or exits here. If that is for want of a variable, it is required. */
export function noteRequired(frame: Frame): void {
  if (!frame.run.relevance.followsVariables) return;
  const { path, caught } = frame;
  const subjects = [...subjectsOf(path.test)];
  const variables = [...new Set(subjects.flatMap(({ variable }) => variable ?? []))];
  // In `!secret && isProduction`, one is wanted on a branch. In `!url && !host`, either will do.
  const wanted = variables.filter((one) => holdsOnlyIfUnset(path.test, one));
  for (const variable of variables) {
    const isItself = (one: Subject): boolean => one.variable === variable && isVariableItself(one);
    const isWanted = !mayHold(not(path.test), variable, null) || (wanted.length === 1 && wanted[0] === variable);
    // Code that has returned a default by now checks only a value that is set.
    if (!isWanted || !isPossible(path.all, ANY_WORLD, (one) => (isItself(one) ? null : undefined))) continue;
    // A fallback that the code then refuses is none. What a package makes of it is not known.
    const isTestedItself = subjects.every((one) => one.variable !== variable || isItself(one));
    for (const reading of readingsOf(variable, frame)) {
      reading.hasFallback = !!caught?.goesOn || (reading.hasFallback && !isTestedItself);
      reading.isRequired = !reading.hasFallback;
    }
  }
}

function keysAt(paths: Value, frame: Frame): string[] | undefined {
  const keys = itemsOf(paths, frame).flatMap(({ value }) =>
    value.kind === 'array'
      ? value.items.map((item) => textOf(item.value))
      : isNothing(value)
        ? []
        : (textOf(value)?.split('.') ?? [undefined]),
  );
  return keys.every((key) => key !== undefined) ? keys : undefined;
}

const COMPUTED_PATH = 'The path of a setting is computed.';

export const SETTINGS: Record<string, Operation> = {
  /** The default of a config token. */
  readSchema([path = UNDEFINED, schema = UNDEFINED], frame) {
    const start = frame.run.relevance.followsVariables ? keysAt(path, frame) : undefined;
    if (!start) note(frame, { keys: undefined, why: COMPUTED_PATH });
    else
      for (const field of keysOfSchema(schema)) {
        const keys = [...start, ...field.keys];
        if (keys.length && field.extent !== 'open') note(frame, { ...needOf(field), keys, isSetting: true });
        if (!keys.length || field.extent !== 'known') note(frame, { keys: undefined, why: MORE_KEYS, isSetting: true });
      }
    return unknown({ origin: 'outside', isSetting: true });
  },

  readSetting([path = UNDEFINED, fallback = UNDEFINED], frame) {
    if (!frame.run.relevance.followsVariables) return UNDEFINED;
    frame.run.state.creations++;
    const keys = keysAt(path, frame);
    if (!keys && frame.mode === 'probe' && !frame.callers?.outer) return UNDEFINED;
    const hasFallback = optionsOf(fallback).some(({ value }) => !isNothing(value));
    note(frame, keys?.length ? { keys, isSetting: true, hasFallback } : { keys: undefined, why: COMPUTED_PATH });
    return UNDEFINED;
  },

  /** A source of `configModule`. Only one that reads the environment has a prefix. */
  addSource([prefix = UNDEFINED], frame) {
    emit(frame, { type: 'source', prefix: optionalText(prefix) });
    return UNDEFINED;
  },
};
