// npm runs this to pack, to install from git, and after `npm ci` in a clone.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';

if (!existsSync('node_modules') && process.env.npm_config_global === 'true') {
  // `npm install -g` asks for a build without installing what the build needs.
  const args = ['ci', '--global=false', '--prefix=.', '--include=dev', '--ignore-scripts'];
  execFileSync('npm', args, { stdio: ['ignore', 2, 2] });
}

// `npm ci --omit=dev` has no compiler, and is meant for a clone that is built already.
if (existsSync('node_modules/typescript') || !existsSync('dist')) await import('./build.mjs');
