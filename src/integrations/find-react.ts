// The CommonJS build puts this file in the place of the package react. Hooks work only with the React that renders,
// which is the application's, and in a workspace need not be the one beside portwire.
import type * as React from 'react';
import { fromApplication, peerFailed, peerTooOld } from '../peer.js';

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
