import { byId, element, listItem } from './elements.js';

let shown = '';

/** @returns {Promise<void>} */
async function refresh() {
  const json = await (await fetch('/dev/codes')).text();
  // Drawing the same list again would undo a selection that the user is about to copy.
  if (json === shown) return;
  shown = json;
  /** @type {{ at: string, to: string, purpose: string, code: string }[]} */
  const entries = JSON.parse(json);
  const items = entries.map(({ at, to, purpose, code }) =>
    listItem(to, `${purpose} · ${new Date(at).toLocaleTimeString()}`, element('code', code)),
  );
  byId('codes').replaceChildren(
    ...(items.length > 0 ? items : [element('li', 'No code has been sent yet.')]),
  );
}

setInterval(() => void refresh(), 1000);
await refresh();
