import { requestedConfiguration, type Configuration } from './configuration.js';
import { isObject, validate } from './validate.js';

/** The configuration in a profile file: bare, or inside `{"configuration":…}` as the API gives it. */
export const profileIn = (json: unknown): Configuration =>
  validate(
    requestedConfiguration,
    isObject(json) && 'configuration' in json ? json.configuration : json,
    'the profile',
  );
