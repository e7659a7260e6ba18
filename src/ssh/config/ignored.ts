import { USE_OPENSSH } from '../failures.js';
import { matchesList } from '../patterns.js';
import { isOff, treatmentOf } from './keywords.js';
import type { Route } from './route.js';

/** Adds to the route's problems and notices what ssh_config asks and the client will not do. */
export function noteIgnoredOptions({ selection, settings, problems, notices }: Route): void {
  const checking = selection.options.get('stricthostkeychecking');
  if (checking && isOff(checking.value) && !settings.hostKeys) {
    notices.push(
      `${checking.name} ${checking.value} (${checking.source}) is taken as accept-new: a changed host key is still refused.`,
    );
  }
  if (settings.client === 'openssh') return;

  const excused = selection.options.get('ignoreunknown')?.value.toLowerCase().split(',') ?? [];
  for (const { keyword, name, value, source } of selection.options.values()) {
    const treatment = treatmentOf(keyword, value);
    if (treatment === 'blocking') {
      const message = `The built-in client cannot honour ${name} (${source}).`;
      problems.push({ message, hint: USE_OPENSSH });
    } else if (treatment === 'reported' && !matchesList(keyword, excused)) {
      notices.push(
        `The built-in client ignores ${name} (${source}). If hosts need it, use --client openssh.`,
      );
    }
  }
  const overridden = { user: settings.user, port: settings.port, proxyjump: settings.jump };
  const open = selection.undecided.find(({ directive }) =>
    Object.entries(overridden).every(([key, set]) => key !== directive.keyword || !set),
  );
  if (open) {
    const message = `The built-in client cannot test ${open.condition}, which sets ${open.directive.name}.`;
    problems.push({ message, hint: USE_OPENSSH });
  }
}
