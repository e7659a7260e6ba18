import { join } from 'node:path';
import type { HostSettings } from '../../config/target.js';
import { SECOND } from '../../text/units.js';
import { isOff, isOn, parseSeconds } from './keywords.js';
import type { Selection } from './select.js';
import type { Local, Tokens } from './tokens.js';

/** The settings that ssh_config can fill in, and those that say where it is. */
export type RouteSettings = Pick<
  HostSettings,
  | 'user'
  | 'port'
  | 'identity'
  | 'passphraseFile'
  | 'passwordFile'
  | 'jump'
  | 'sshConfig'
  | 'knownHosts'
  | 'hostKeys'
  | 'connectTimeout'
  | 'connectAttempts'
  | 'client'
  | 'killAfter'
>;

export interface Login {
  /** The key that hwcensus itself was given, which has to be usable. */
  identity: string | undefined;
  /** From IdentityFile. As in ssh, one that is missing is passed over. */
  configuredFiles: string[];
  /** ssh's usual file names, when no key is named anywhere. */
  defaultFiles: string[];
  identitiesOnly: boolean;
  agentSocket: string | undefined;
  passphraseFile: string | undefined;
  passwordFile: string | undefined;
  useKeys: boolean;
  usePassword: boolean;
}

export interface Trust {
  policy: 'strict' | 'accept-new';
  /** New keys go to the first. */
  userFiles: string[];
  globalFiles: string[];
  /** The file was named in hwcensus's own settings, so being unable to read it is an error. */
  explicit: boolean;
  alias: string | undefined;
  hashNames: boolean;
  minRsaBits: number;
}

/** How to reach one host: its settings, with ssh_config and the defaults applied. */
export interface Route {
  alias: string;
  hostname: string;
  port: number;
  user: string;
  settings: RouteSettings;
  /** The last jump host, which may have a `via` of its own. */
  via: Route | undefined;
  proxyCommand: string | undefined;
  family: 0 | 4 | 6;
  bindAddress: string | undefined;
  connectTimeout: number;
  connectAttempts: number;
  login: Login;
  trust: Trust;
  selection: Selection;
  /** Why this host cannot be collected as configured. */
  problems: { message: string; hint?: string }[];
  /** What is ignored, but can at worst make the login fail. */
  notices: string[];
}

const DEFAULT_CONNECT_TIMEOUT = 10 * SECOND;
const LONGEST_TIMER = 2 ** 31 - 1;
const DEFAULT_KEYS = ['id_rsa', 'id_ecdsa', 'id_ecdsa_sk', 'id_ed25519', 'id_ed25519_sk'];

export interface Inputs {
  settings: RouteSettings;
  selection: Selection;
  tokens: Tokens;
  local: Local;
  /** The path of a systemd credential, if it is there. */
  credential: (name: string) => string | undefined;
}

function agentSocketOf({ selection, tokens, local: { env } }: Inputs): string | undefined {
  const option = selection.options.get('identityagent');
  if (!option || option.value === 'SSH_AUTH_SOCK') return env.SSH_AUTH_SOCK || undefined;
  if (option.value === 'none') return undefined;
  if (/^\$\w+$/.test(option.value)) return env[option.value.slice(1)] || undefined;
  return tokens.path(option.value, option.source);
}

export function loginOf(inputs: Inputs, isJumpHost: boolean): Login {
  const { settings, selection, tokens, local, credential } = inputs;
  const value = (keyword: string): string | undefined => selection.options.get(keyword)?.value;
  const identity = settings.identity ?? credential('ssh-key');
  const isNamed = identity !== undefined || selection.identityFiles.length > 0;
  return {
    identity,
    configuredFiles: selection.identityFiles
      .filter((file) => file.value !== 'none')
      .map((file) => tokens.path(file.value, file.source)),
    defaultFiles: isNamed ? [] : DEFAULT_KEYS.map((name) => `${local.home}/.ssh/${name}`),
    identitiesOnly: isOn(value('identitiesonly')),
    agentSocket: agentSocketOf(inputs),
    passphraseFile: settings.passphraseFile ?? credential('ssh-passphrase'),
    // A jump host would learn the password of the hosts behind it.
    passwordFile: isJumpHost ? undefined : (settings.passwordFile ?? credential('ssh-password')),
    useKeys: !isOff(value('pubkeyauthentication')),
    usePassword:
      !isOff(value('passwordauthentication')) || !isOff(value('kbdinteractiveauthentication')),
  };
}

export function trustOf({ settings, selection: { options }, tokens, local }: Inputs): Trust {
  const files = (keyword: string, folder: string, name: string): string[] => {
    const option = options.get(keyword);
    if (!option) return [join(folder, name), join(folder, `${name}2`)];
    return isOff(option.value) ? [] : option.words.map((word) => tokens.path(word, option.source));
  };
  const checking = options.get('stricthostkeychecking')?.value.toLowerCase();
  const isLenient = checking === 'accept-new' || isOff(checking);
  return {
    policy: settings.hostKeys ?? (isLenient ? 'accept-new' : 'strict'),
    userFiles: settings.knownHosts
      ? [settings.knownHosts]
      : files('userknownhostsfile', join(local.home, '.ssh'), 'known_hosts'),
    globalFiles: files('globalknownhostsfile', '/etc/ssh', 'ssh_known_hosts'),
    explicit: settings.knownHosts !== undefined,
    alias: options.get('hostkeyalias')?.value.toLowerCase(),
    hashNames: isOn(options.get('hashknownhosts')?.value),
    minRsaBits: Number(options.get('requiredrsasize')?.value ?? 1024),
  };
}

export function diallingOf({
  settings,
  selection: { options },
}: Inputs): Pick<Route, 'family' | 'bindAddress' | 'connectTimeout' | 'connectAttempts'> {
  const family = options.get('addressfamily')?.value.toLowerCase();
  const timeout = parseSeconds(options.get('connecttimeout')?.value ?? '') * SECOND;
  const attempts = Number(options.get('connectionattempts')?.value ?? 1);
  return {
    family: family === 'inet' ? 4 : family === 'inet6' ? 6 : 0,
    bindAddress: options.get('bindaddress')?.value,
    connectTimeout: Math.min(
      settings.connectTimeout ?? (timeout || DEFAULT_CONNECT_TIMEOUT),
      LONGEST_TIMER,
    ),
    connectAttempts: settings.connectAttempts ?? attempts,
  };
}

/** The route and its jump hosts, nearest to the host first. */
export function hopsOf(route: Route): Route[] {
  return route.via ? [route, ...hopsOf(route.via)] : [route];
}
