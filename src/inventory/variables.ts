import type { Sourced } from './host.js';
import type { Mapping, Value } from './document.js';

/**
 * The Ansible variables that we read. Of several names for one thing the first that is set wins,
 * at whatever level it is set, as in Ansible's ssh plugin.
 */
export const VARIABLE_NAMES = {
  address: ['ansible_ssh_host', 'ansible_host'],
  port: ['ansible_ssh_port', 'ansible_port'],
  user: ['ansible_ssh_user', 'ansible_user'],
  identity: ['ansible_ssh_private_key_file', 'ansible_private_key_file'],
  connection: ['ansible_connection'],
  sshArguments: ['ansible_ssh_args', 'ansible_ssh_common_args', 'ansible_ssh_extra_args'],
  password: ['ansible_ssh_password', 'ansible_ssh_pass', 'ansible_password'],
  priority: ['ansible_group_priority'],
} as const;

const WANTED = new Set<string>(Object.values(VARIABLE_NAMES).flat());
const SECRET = new Set<string>(VARIABLE_NAMES.password);

export interface Variable extends Sourced<Value> {
  name: string;
  /** The inventory's folder, for relative paths. */
  folder: string;
}

/** In the order of their definition: a later one replaces an earlier one of the same name. */
export type Variables = Variable[];

/** Adds a variable if it is one of ours. Of a password, only the fact that there is one is kept. */
export function define(variables: Variables, variable: Variable): void {
  if (SECRET.has(variable.name)) variables.push({ ...variable, value: variable.value && 'set' });
  else if (WANTED.has(variable.name)) variables.push(variable);
}

export function variablesOf(mapping: Mapping, folder: string): Variables {
  const variables: Variables = [];
  for (const [name, { value, source }] of mapping) {
    define(variables, { name, value, source, folder });
  }
  return variables;
}

/** The variable in force among those with these `names`. An empty one counts as not set. */
export function lookUp(variables: Variables, names: readonly string[]): Variable | undefined {
  for (const name of names) {
    const variable = variables.findLast((candidate) => candidate.name === name);
    if (variable?.value) return variable;
  }
  return undefined;
}
