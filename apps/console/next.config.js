import { PHASE_DEVELOPMENT_SERVER } from 'next/constants.js';

const SERVER = 'http://127.0.0.1:8080';

/** @type {import('next').NextConfig} */
const shared = {
  agentRules: false,
  devIndicators: false,
  // CI checks the types; doing it again here would slow everybody's first start.
  typescript: { ignoreBuildErrors: true },
  experimental: { agentUpgrade: false, turbopackFileSystemCacheForBuild: false },
};

/** @type {import('next').NextConfig} */
const development = {
  allowedDevOrigins: ['127.0.0.1'],
  // socket.io answers only on its path with the trailing slash.
  skipTrailingSlashRedirect: true,
  rewrites: async () => [
    { source: '/api/:path*', destination: `${SERVER}/api/:path*` },
    { source: '/socket.io', destination: `${SERVER}/socket.io/` },
  ],
};

export default function configure(phase) {
  return phase === PHASE_DEVELOPMENT_SERVER ? { ...shared, ...development } : { ...shared, output: 'export' };
}
