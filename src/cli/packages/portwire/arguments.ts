import { ts } from 'ts-morph';
import { and, isPossible } from '../../model/conditions.js';
import { changed, emit, type Frame } from '../../interpreter/frame.js';
import { placeOfKey } from './place-of-key.js';
import { type Key, lineOf, optionsOf, type Value } from '../../interpreter/values/values.js';

/** Without `deps` or a decorator's metadata, a class is built with no arguments. JavaScript does not say which are required. */
export function requireNoArguments(key: Key, source: Value, frame: Frame): void {
  for (const { value, when } of optionsOf(source)) {
    if (
      value.kind !== 'class' ||
      value.isInjectable ||
      (ts.getDecorators(value.node) && frame.run.project.optionsFor(value.node).emitDecoratorMetadata) ||
      !isPossible(and(frame.path.all, when))
    )
      continue;
    const constructor = lineOf(value)
      .flatMap(({ node }) => (node as ts.ClassLikeDeclaration).members.filter(ts.isConstructorDeclaration).slice(-1))
      .find((one) => !passesAllOn(one));
    const required = constructor?.parameters
      .filter((one) => isRequired(one) && !frame.run.project.allowsUndefined(one))
      .map(({ name }) => (ts.isIdentifier(name) ? name.text : 'its options'));
    if (!required?.length) continue;
    // A default provider takes no `deps`.
    const isDefault = key.kind === 'token' && key.node === frame.site;
    emit(changed(frame, { site: placeOfKey(key, frame) }), {
      type: 'fault',
      code: 'MISSING_ARGUMENTS',
      problem: `${value.name} is built with no arguments, and its constructor needs ${required.join(', ')}.`,
      remedy: isDefault
        ? `Give ${key.name} a factory as its default.`
        : `Give the provider of ${key.name} its deps, or use a factory.`,
    });
  }
}

function isRequired(parameter: ts.ParameterDeclaration): boolean {
  const { type, initializer, questionToken, dotDotDotToken } = parameter;
  const types = type && ts.isUnionTypeNode(type) ? type.types : [type];
  const allowsNothing = types.some((one) => !one || /^(undefined|void|unknown)$/.test(one.getText()));
  return !(initializer ?? questionToken ?? dotDotDotToken ?? ts.getDecorators(parameter) ?? allowsNothing);
}

/** As the constructor of a mixin does. */
function passesAllOn({ parameters: [first], body }: ts.ConstructorDeclaration): boolean {
  return !!first?.dotDotDotToken && !!body?.getText().includes(`super(...${first.name.getText()})`);
}
