import { byId, element, listItem } from './elements.js';

/** @typedef {{ id: string, method: string, ip?: string, userAgent?: string, lastUsedAt: number, current: boolean }} Session */

/**
 * The session is in a cookie, so no request here carries a token.
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<Response>}
 */
async function call(method, path, body) {
  const content = body && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(body) };
  const response = await fetch(path, { method, ...content });
  if (response.status === 401) location.reload();
  return response;
}

/** @returns {Promise<void>} */
async function showAccount() {
  const { username, phone, email } = await (await call('GET', '/account')).json();
  byId('name').textContent = username ?? email ?? phone;
  byId('contact').textContent = [email, phone].filter(Boolean).join(' · ');
}

/** @returns {Promise<void>} */
async function showSessions() {
  /** @type {Session[]} */
  const sessions = await (await call('GET', '/auth/sessions')).json();
  byId('sessions').replaceChildren(...sessions.map(sessionItem));
}

/**
 * @param {Session} session
 * @returns {HTMLElement}
 */
function sessionItem({ id, method, ip, userAgent = 'unknown device', lastUsedAt, current }) {
  const end = element('button', 'End');
  end.addEventListener('click', async () => {
    await call('DELETE', `/auth/sessions/${encodeURIComponent(id)}`);
    if (current) location.reload();
    else await showSessions();
  });
  const when = current ? 'This session' : `Last used ${new Date(lastUsedAt * 1000).toLocaleString()}`;
  return listItem(when, [method, ip, userAgent].filter(Boolean).join(' · '), end);
}

byId('coupon').addEventListener('submit', async (event) => {
  event.preventDefault();
  const code = new FormData(/** @type {HTMLFormElement} */ (event.target)).get('code');
  const response = await call('POST', '/coupons/redeem', { code });
  const { percentOff, message, retryAfter } = await response.json();
  const until = retryAfter
    ? ` Locked until ${new Date(Date.now() + retryAfter * 1000).toLocaleTimeString()}.`
    : '';
  byId('outcome').className = response.ok ? 'good' : 'bad';
  byId('outcome').textContent = response.ok ? `You get ${percentOff}% off.` : message + until;
});

byId('sign-out').addEventListener('click', async () => {
  await call('POST', '/auth/logout', {});
  location.reload();
});

await Promise.all([showAccount(), showSessions()]);
