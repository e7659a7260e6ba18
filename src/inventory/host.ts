/** A value, and where it was written: `hosts.ini:12`, `group_vars/db.yml:3` or `argument`. */
export interface Sourced<Value> {
  value: Value;
  source: string;
}

/** The settings that an inventory can give a host. */
export interface InventorySettings {
  user?: Sourced<string>;
  port?: Sourced<number>;
  /** An absolute path. */
  identity?: Sourced<string>;
  jump?: Sourced<string>;
}

export interface InventoryHost {
  name: string;
  /** A name, an address without brackets, or an ssh_config alias. */
  address: Sourced<string>;
  /** Every group it belongs to, directly or through children: parents first, without `all` and `ungrouped`. */
  groups: readonly string[];
  settings: InventorySettings;
  /** Why it cannot be collected, such as a template in `ansible_host`, and the way out. */
  problem?: string;
}
