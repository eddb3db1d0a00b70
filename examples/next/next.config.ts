import type { NextConfig } from 'next';

const config: NextConfig = {
  // All server bundles use one copy of portwire.
  env: { PORTWIRE_SHARED: '1' },
};

export default config;
