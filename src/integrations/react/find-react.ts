// Hooks work only with the React that renders. That is the application's, which in a workspace need not be the one beside
// portwire. A bundler finds React by itself, so the ES modules import the package in the place of this file.
import type * as React from 'react';
import { peerFailed, peerTooOld } from '../../peers/errors.js';
import { fromApplication } from '../../peers/find.js';

function loadReact(): typeof React {
  let react: typeof React;
  try {
    react = (fromApplication('react') ?? require('react')) as typeof React;
  } catch (error) {
    throw peerFailed(error, 'react', 'portwire/react');
  }
  if (!('useMemo' in Object(react))) throw peerTooOld('react', 'portwire/react', '16.8', react.version);
  return react;
}

export const {
  Activity,
  createContext,
  createElement,
  useContext,
  useEffect,
  useInsertionEffect,
  useMemo,
  useState,
  version,
} = loadReact();
