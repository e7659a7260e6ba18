import { Fatal } from '../fatal.js';

export function run(): number {
  throw new Fatal('unavailable', 'worker is not part of this version.');
}
