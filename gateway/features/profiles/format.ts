import { actionOf } from '../../protocol/actions.js';
import { actionsIn, hasTaps, SIDES, type Configuration } from '../../protocol/configuration.js';
import { PLACED_BUTTONS } from '../../protocol/steering-sections.js';

/** Whether it has anything that a release of format 1 refuses, and would set the whole file aside for. */
function needsFormat2(configuration: Configuration): boolean {
  const hasMinDeflection = SIDES.some((side) => configuration[side].minDeflection !== undefined);
  const movesTriggerOrRightStick = actionsIn(configuration)
    .map(({ device, name }) => actionOf(device, name)?.kind)
    .some((kind) => kind === 'trigger' || kind === 'right_stick');
  const bindsByPlace = (configuration.joypad?.bindings ?? []).some(({ input }) =>
    Object.hasOwn(PLACED_BUTTONS, input.toLowerCase()),
  );
  return hasTaps(configuration) || hasMinDeflection || movesTriggerOrRightStick || bindsByPlace;
}

export const PROFILES_FORMAT = {
  newest: 2,
  of: (profiles: Configuration[]): number => (profiles.some(needsFormat2) ? 2 : 1),
};
