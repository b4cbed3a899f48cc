// A holder is a shared bean that attached itself to another while it was being created, as `db.on(...)` does.
import type { Attachment, Comparison } from '../plan/compare.js';
import type { Plan } from '../plan/plan.js';
import type { Finding } from '../problems/collector.js';
import type { Generation } from '../runtime/creation/generation.js';

/** The attachments of a generation's live instances, as a move to `next` finds them. */
export function attachmentsIn(generation: Generation, next: Plan): Attachment[] {
  return [...generation.cells.values()]
    .filter(({ instance, attachedTo }) => attachedTo && instance !== undefined)
    .flatMap(({ bean: holder, attachedTo }) =>
      [...attachedTo!.keys()].map((cell) => {
        const { key } = cell.bean;
        const isMoved = (generation.handles.get(key)?.destination(next)?.key ?? key) !== key;
        return { holder, target: cell.bean, isLost: isMoved || generation.cells.get(key) !== cell };
      }),
    );
}

/** A warning for each holder that a reload keeps, while it replaces what that holder is attached to. */
export function staleHolders(attachments: readonly Attachment[], { stale }: Comparison): Finding[] {
  return attachments
    .filter(({ holder, target, isLost }) => !stale.has(holder.key) && (isLost || stale.has(target.key)))
    .map(({ holder, target }) => {
      const way =
        holder.sharing === 'singleton'
          ? 'Make it ApplicationScoped, so that safeReload can create it again, or restart.'
          : 'Turn on safeReload, which creates it again, or restart.';
      const message = `${holder.name} attached itself to ${target.name} while it was being created, and stays attached to the instance that has been replaced. ${way}`;
      return {
        severity: 'warning',
        code: 'STALE_HOLDER',
        message,
        origin: stale.get(target.key)?.origin ?? holder.origin,
      };
    });
}

/**
 * A warning for each kept bean that attached itself, as an observer of the start, to one that a reload replaces. It is
 * not created again, because what else it does at the start, such as a migration, may have to happen only once.
 */
export function staleJobs({ cells }: Generation, { stale }: Comparison): Finding[] {
  return [...cells.values()]
    .filter(({ bean, attachedAtStart }) => attachedAtStart && !stale.has(bean.key))
    .flatMap(({ bean, attachedAtStart }) =>
      [...attachedAtStart!.keys()]
        .filter((target) => stale.has(target.bean.key) && cells.get(target.bean.key) === target)
        .map(({ bean: target }) => {
          const message = `${bean.name} set a property on ${target.name}, or passed it a function, while it observed the start, and the new instance does not have that. If it needs it, attach in PostConstruct, which safeReload does again, or restart.`;
          return { severity: 'warning', code: 'STALE_HOLDER', message, origin: stale.get(target.key)!.origin };
        }),
    );
}
