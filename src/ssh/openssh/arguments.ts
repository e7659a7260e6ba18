import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { shellQuote } from '../../text/shell.js';
import type { Route } from '../config/route.js';
import { SYSTEM_CONFIG } from '../config/router.js';
import type { Local } from '../config/tokens.js';

/** What ssh_config may hold for interactive use, and would get in the way of a transfer. */
const FIXED_OPTIONS = [
  'ClearAllForwardings=yes',
  'ForwardAgent=no',
  'ForwardX11=no',
  'PermitLocalCommand=no',
  'RemoteCommand=none',
  'RequestTTY=no',
  'UpdateHostKeys=no',
  'VisualHostKey=no',
  'NumberOfPasswordPrompts=1',
  // We dial again ourselves. The log is how we follow ssh, and tell its 255 from the command's.
  'ConnectionAttempts=1',
  'LogLevel=DEBUG1',
];

/** An ssh before 8.7 rejects these, so they are set only where ssh_config has them already. */
const NEWER_OPTIONS = { ForkAfterAuthentication: 'no', StdinNull: 'no', SessionType: 'default' };

const withoutTokens = (text: string): string => text.replaceAll('%', '%%');
const quotedPath = (path: string): string => `"${withoutTokens(path).replace(/["\\]/g, '\\$&')}"`;

export const asOptions = (options: string[]): string[] =>
  options.flatMap((option) => ['-o', option]);

/** ssh ignores HOME. Where that names another folder, point ssh at the files that we would use. */
function followHome({ settings, login, trust }: Route, { home, accountHome }: Local): string[] {
  if (home === accountHome) return [];
  const config = [join(home, '.ssh/config'), SYSTEM_CONFIG].find((path) => existsSync(path));
  const knownHosts = trust.userFiles.map(quotedPath).join(' ') || 'none';
  return [
    ...(settings.sshConfig ? [] : ['-F', config ?? 'none']),
    ...asOptions(login.defaultFiles.map((path) => `IdentityFile=${quotedPath(path)}`)),
    ...asOptions([`UserKnownHostsFile=${knownHosts}`]),
  ];
}

/** Reaches the host through the connection that a jump host's master holds, and in no other way. */
function throughMaster(socket: string): string {
  const words = ['ssh', '-F', 'none', '-S', withoutTokens(socket), '-o', 'ProxyCommand=false'];
  return `ProxyCommand=${withoutTokens(words.map(shellQuote).join(' '))} -W '[%h]:%p' jump-host`;
}

/** ssh's options for one host. It reads ssh_config itself, so these hold only what outranks that. */
export function sshOptions(route: Route, local: Local, masterSocket: string | undefined): string[] {
  const { settings, login, trust } = route;
  const hasSecret = login.passphraseFile !== undefined || login.passwordFile !== undefined;
  const options = [
    ...FIXED_OPTIONS,
    ...Object.entries(NEWER_OPTIONS)
      .filter(([name]) => route.selection.options.has(name.toLowerCase()))
      .map(([name, value]) => `${name}=${value}`),
    `BatchMode=${hasSecret ? 'no' : 'yes'}`,
    ...(login.passwordFile ? [] : ['PasswordAuthentication=no', 'KbdInteractiveAuthentication=no']),
    `StrictHostKeyChecking=${trust.policy === 'strict' ? 'yes' : 'accept-new'}`,
    ...(settings.knownHosts ? [`UserKnownHostsFile=${quotedPath(settings.knownHosts)}`] : []),
    ...(login.identity ? [`IdentityFile=${quotedPath(login.identity)}`] : []),
    ...(masterSocket ? [throughMaster(masterSocket)] : []),
    ...(settings.jump?.toLowerCase() === 'none' ? ['ProxyCommand=none'] : []),
  ];
  return [
    ...(settings.sshConfig ? ['-F', settings.sshConfig] : []),
    ...(settings.user === undefined ? [] : ['-l', settings.user]),
    ...(settings.port === undefined ? [] : ['-p', String(settings.port)]),
    ...asOptions(options),
    ...followHome(route, local),
  ];
}
