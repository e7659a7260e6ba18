import { printable } from '../text/printable.js';
import { checkJump, checkUser, parseDestination, parsePort } from './address.js';
import { type Value, VAULT } from './document.js';
import type { DraftHost } from './draft.js';
import type { Field, InventoryHost, Sourced } from './host.js';
import { locateKey } from './key-path.js';
import { Mistake, quoted } from './mistake.js';
import { parseSshArguments, type SshArguments } from './ssh-arguments.js';
import { lookUp, type Variable, VARIABLE_NAMES, type Variables } from './variables.js';

const OVER_SSH = /^(ssh|smart|paramiko|paramiko_ssh|libssh|mitogen_ssh)$/;
const WAY_OUT =
  'Write the plain value there, or give it for this host in a CSV file as a second -i';

/** A variable, or the part of one that sets a field. */
type Candidate = Omit<Variable, 'value'> & { value: Value | Mistake };

function plainText(value: Value | Mistake): string {
  if (value instanceof Mistake) throw value;
  if (value === VAULT) {
    throw new Mistake(`it is encrypted with ansible-vault, which only Ansible opens. ${WAY_OUT}.`);
  }
  // YAML reads an unquoted {{ template }} as a mapping.
  if (typeof value !== 'string') throw new Mistake(`it is not a plain value. ${WAY_OUT}.`);
  if (/\{[{%]/.test(value)) {
    throw new Mistake(`it is a template, which only Ansible fills in. ${WAY_OUT}.`);
  }
  return value.trim();
}

/** Turns a host's variables into settings. A value that we cannot use fails that host alone. */
export class Connections {
  // A group's variable is shared by all its hosts, so what is costly is worked out once for each.
  private readonly sshArguments = new Map<Variable, SshArguments['settings']>();
  private readonly keys = new Map<string, string>();
  private passwordMentioned = false;

  constructor(
    private readonly home: string,
    private readonly notify: (message: string) => void,
  ) {}

  resolve(draft: DraftHost, groups: readonly string[], variables: Variables): InventoryHost {
    const { name, source, stated } = draft;
    let problems: Map<Field, string> | undefined;
    const read = <Result>(
      field: Field,
      parse: (text: string, variable: Candidate) => Result,
      variable = this.find(field, variables),
    ): Sourced<Result> | undefined => {
      if (!variable) return undefined;
      try {
        return { value: parse(plainText(variable.value), variable), source: variable.source };
      } catch (error) {
        if (!(error instanceof Mistake)) throw error;
        problems ??= new Map();
        problems.set(field, printable(`${variable.source}: ${variable.name}: ${error.message}`));
        return undefined;
      }
    };

    read('connection', (text, variable) => this.checkConnection(text, variable));
    if (!problems) this.mentionPassword(variables);
    const written = this.find('address', variables);
    const destination =
      stated.address || (!written && draft.destination)
        ? undefined
        : read('address', parseDestination, written ?? { name, value: name, source, folder: '' });
    const implied = <Key extends 'address' | 'user' | 'port'>(key: Key) => {
      const value = destination?.value[key];
      return destination && value ? { value, source: destination.source } : undefined;
    };
    const address = stated.address ??
      implied('address') ?? { value: draft.destination?.address ?? name, source };
    const user = stated.user ?? read('user', checkUser) ?? implied('user');
    const port = stated.port ?? read('port', parsePort) ?? implied('port');
    const identity =
      stated.identity ?? read('identity', (path, at) => this.locate(path, at.folder));
    const jump = stated.jump ?? read('jump', checkJump);

    const host: InventoryHost = { name, address, groups, settings: {} };
    if (user) host.settings.user = user;
    if (port) host.settings.port = port;
    if (identity) host.settings.identity = identity;
    if (jump) host.settings.jump = jump;
    return problems ? { ...host, problem: [...problems.values()][0], problems } : host;
  }

  private find(field: Field, variables: Variables): Candidate | undefined {
    if (variables.length === 0) return undefined;
    const own = field === 'jump' ? undefined : lookUp(variables, VARIABLE_NAMES[field]);
    // Ansible puts its own -o Port and the like before the user's, but only theirs has a HostName.
    if (field === 'connection' || (own && field !== 'address')) return own;
    for (const name of VARIABLE_NAMES.sshArguments) {
      const variable = lookUp(variables, [name]);
      const value = variable && this.settingsIn(variable)[field];
      if (variable && value) return { ...variable, value };
    }
    return own;
  }

  private settingsIn(variable: Variable): SshArguments['settings'] {
    let settings = this.sshArguments.get(variable);
    if (settings) return settings;
    const { name, value, source } = variable;
    try {
      const parsed = parseSshArguments(typeof value === 'string' ? value : plainText(value));
      settings = parsed.settings;
      if (parsed.ignored.length > 0) {
        this.notify(
          `${source}: ${name}: not applied: ${parsed.ignored.join(', ')}. Put what the hosts need in ssh_config.`,
        );
      }
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      settings = { jump: error };
    }
    this.sshArguments.set(variable, settings);
    return settings;
  }

  private locate(path: string, folder: string): string {
    const key = `${folder}\0${path}`;
    const located = this.keys.get(key) ?? locateKey(path, folder, this.home);
    this.keys.set(key, located);
    return located;
  }

  private checkConnection(text: string, { source }: Candidate): void {
    const plugin = text.slice(text.lastIndexOf('.') + 1);
    if (plugin === 'local') {
      this.notify(
        `${source}: ansible_connection is local, but hwcensus reaches every host by SSH.`,
      );
    } else if (!OVER_SSH.test(plugin)) {
      throw new Mistake(
        `${quoted(plugin)} is not a Linux login over SSH. Leave such hosts out with --limit '!GROUP'.`,
      );
    }
  }

  private mentionPassword(variables: Variables): void {
    const password = !this.passwordMentioned && lookUp(variables, VARIABLE_NAMES.password);
    if (!password) return;
    this.passwordMentioned = true;
    this.notify(`${password.source}: ${password.name} is not used. Use a key, or --password-file.`);
  }
}
