// A browser may refuse storage. Signing in then works all the same, as from a new device.

/** @typedef {'deviceToken' | 'deviceId'} Name */

/**
 * @param {Name} name
 * @returns {string | undefined}
 */
export function recall(name) {
  try {
    return localStorage.getItem(`portcullis.${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {Name} name
 * @param {string} value
 * @returns {string | undefined} The value, if it was kept.
 */
export function keep(name, value) {
  try {
    localStorage.setItem(`portcullis.${name}`, value);
    return value;
  } catch {
    return undefined;
  }
}

/** @returns {string | undefined} What `codes.perDevice` counts by. */
export function deviceId() {
  return recall('deviceId') ?? keep('deviceId', crypto.getRandomValues(new Uint32Array(4)).join('-'));
}
