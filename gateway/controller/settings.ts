import { isDeepStrictEqual } from 'node:util';
import { authorizeConfiguration, type Role } from '../access/rules.js';
import type { Configuration } from '../protocol/configuration.js';
import type { ChoiceSettings } from './chooser.js';

/** The live settings, with the rules for the profile's name. Every change of configuration passes through here. */
export class LiveSettings {
  /** Called after each change. */
  onChange: () => void = () => {};
  /** Set by an empty profile name: configuration events wait for the next name. */
  suspended = false;
  private edited = false;

  constructor(private choice: ChoiceSettings) {}

  get current(): Readonly<ChoiceSettings> {
    return this.choice;
  }

  get profile(): string {
    return this.suspended ? '' : `${this.choice.configuration.name}${this.edited ? '*' : ''}`;
  }

  setEnabled(enabled: boolean): void {
    this.change({ enabled });
  }

  setStepsize(stepsize: number): void {
    this.edited ||= stepsize !== this.choice.stepsize;
    this.change({ stepsize });
  }

  setProfile(name: string): void {
    this.suspended = name === '';
    this.edited = false;
    this.change(name ? { configuration: { ...this.choice.configuration, name } } : {});
  }

  /** A whole configuration, which brings its own name. */
  load(configuration: Configuration, role: Role): void {
    authorizeConfiguration(role, this.choice.configuration, configuration);
    this.suspended = this.edited = false;
    this.change({ configuration });
  }

  /** A change to part of the live configuration. */
  edit(configuration: Configuration, role: Role): void {
    authorizeConfiguration(role, this.choice.configuration, configuration);
    this.edited ||= !isDeepStrictEqual(configuration, this.choice.configuration);
    this.change({ configuration });
  }

  private change(part: Partial<ChoiceSettings>): void {
    this.choice = { ...this.choice, ...part };
    this.onChange();
  }
}
