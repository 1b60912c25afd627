/**
 * @param {string} id
 * @returns {HTMLElement}
 */
export function byId(id) {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}`);
  return found;
}

/**
 * Strings among the children stay text.
 * @param {string} tag
 * @param {...(string | Node)} children
 * @returns {HTMLElement}
 */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * @param {string} title
 * @param {string} detail
 * @param {string | Node} end
 * @returns {HTMLElement}
 */
export function listItem(title, detail, end) {
  return element('li', element('div', element('strong', title), element('small', detail)), end);
}
