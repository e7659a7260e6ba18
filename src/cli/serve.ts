import { Fatal } from '../fatal.js';

export function run(): number {
  throw new Fatal('unavailable', 'serve is not part of this version.');
}
