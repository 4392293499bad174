/** Keeps, for each living owner, the one thing last made for it, so that repeated calls skip their set-up. */
export class LastUsed<T> {
  readonly #kept = new WeakMap<object, { key: string; value: T }>();

  get(owner: object, settings: unknown, make: () => T): T {
    const key = JSON.stringify(settings);
    const kept = this.#kept.get(owner);
    if (kept?.key === key) return kept.value;
    const value = make();
    this.#kept.set(owner, { key, value });
    return value;
  }
}
