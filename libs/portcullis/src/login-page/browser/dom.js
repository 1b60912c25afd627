/**
 * The element that the page's markup is known to hold.
 * @template {Element} Found
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => Found} type
 * @returns {Found}
 */
export function find(parent, selector, type) {
  const element = parent.querySelector(selector);
  if (element instanceof type) return element;
  throw new Error(`The page has no ${selector}`);
}

/**
 * @template {Element} Found
 * @param {string} selector
 * @param {new () => Found} type
 * @returns {Found[]}
 */
export function findAll(selector, type) {
  return /** @type {Found[]} */ (
    [...document.querySelectorAll(selector)].filter((each) => each instanceof type)
  );
}
