// The packages that read file formats. Each is loaded when the first file of its format is read.
import type * as Dotenv from 'dotenv';
import type * as Jsonc from 'jsonc-parser';
import type * as Yaml from 'yaml';
import { fromApplication, peerFailed, peerTooOld } from '../../peer.js';

export function loadDotenv(): typeof Dotenv {
  let dotenv: typeof Dotenv;
  try {
    dotenv = (fromApplication('dotenv') ?? require('dotenv')) as typeof Dotenv;
  } catch (error) {
    throw peerFailed(error, 'dotenv', 'A .env file');
  }
  // An older one skips such a line without a word.
  if (dotenv.parse('export A="1\n2"').A !== '1\n2') throw peerTooOld('dotenv', 'A .env file', '15');
  return dotenv;
}

export function loadJsonc(): typeof Jsonc {
  let jsonc: typeof Jsonc;
  try {
    jsonc = (fromApplication('jsonc-parser') ?? require('jsonc-parser')) as typeof Jsonc;
  } catch (error) {
    throw peerFailed(error, 'jsonc-parser', 'A JSON file');
  }
  if (!('printParseErrorCode' in Object(jsonc))) throw peerTooOld('jsonc-parser', 'A JSON file', '2.1');
  return jsonc;
}

export function loadYaml(): typeof Yaml {
  let yaml: typeof Yaml;
  try {
    yaml = (fromApplication('yaml') ?? require('yaml')) as typeof Yaml;
  } catch (error) {
    throw peerFailed(error, 'yaml', 'A YAML file');
  }
  if (!('LineCounter' in Object(yaml))) throw peerTooOld('yaml', 'A YAML file', '2');
  return yaml;
}
