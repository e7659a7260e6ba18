import { Fatal } from '../fatal.js';

export function run(): number {
  throw new Fatal('unavailable', 'daemon is not part of this version.');
}
