// The packages that read file formats. Each is loaded when the first file of its format is read.
import type * as Dotenv from 'dotenv';
import type * as Jsonc from 'jsonc-parser';
import type * as Yaml from 'yaml';
import { fromApplication, fromPackageFolder, peerFailed, peerTooOld, withRequire } from '../../peer.js';

export function loadDotenv(): typeof Dotenv {
  const dotenv = withRequire(() => {
    try {
      return (fromApplication('dotenv') ?? require('dotenv')) as typeof Dotenv;
    } catch (error) {
      throw peerFailed(error, 'dotenv', 'A .env file');
    }
  });
  // An older one skips such a line without a word.
  if (dotenv.parse('export A="1\n2"').A !== '1\n2') throw peerTooOld('dotenv', 'A .env file', '15');
  return dotenv;
}

/** Kept, because an older esbuild answers the second `require` of a module that threw with its unfinished exports. */
let jsoncAsEsModule: unknown;

export function loadJsonc(): typeof Jsonc {
  const jsonc = withRequire((): unknown => {
    try {
      return jsoncAsEsModule ?? fromApplication('jsonc-parser') ?? require('jsonc-parser');
    } catch (error) {
      try {
        // esbuild cannot follow the imports of the main build. That one goes first, since Node cannot load this one.
        return (jsoncAsEsModule = require('jsonc-parser/lib/esm/main.js'));
      } catch {
        throw peerFailed(error, 'jsonc-parser', 'JSON with comments or trailing commas');
      }
    }
  });
  if (!('printParseErrorCode' in Object(jsonc)))
    throw peerTooOld('jsonc-parser', 'JSON with comments or trailing commas', '2.1');
  return jsonc as typeof Jsonc;
}

export function loadYaml(): typeof Yaml {
  const yaml = withRequire((): unknown => {
    try {
      return fromApplication('yaml') ?? require('yaml');
    } catch (error) {
      // Jest's jsdom environment chooses the build for browsers, an ES module that it then cannot require.
      const forNode = fromPackageFolder('yaml', 'dist/index.js');
      if (forNode) return forNode;
      throw peerFailed(error, 'yaml', 'A YAML file');
    }
  });
  if (!('LineCounter' in Object(yaml))) throw peerTooOld('yaml', 'A YAML file', '2');
  return yaml as typeof Yaml;
}
