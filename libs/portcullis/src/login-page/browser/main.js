import { config } from './config.js';
import { find, findAll } from './dom.js';
import { register, resetPassword, signInByCode, signInByPassword } from './flows.js';
import { Form } from './form.js';

const views = findAll('[data-view]', HTMLElement);
const tabs = findAll('[role=tab]', HTMLButtonElement);
const forms = new Map(
  findAll('form', HTMLFormElement).map((element) => [element.dataset.flow, new Form(element)]),
);

const passwordForm = forms.get('password');
for (const [flow, form] of forms) {
  if (flow === 'password') signInByPassword(form);
  if (flow === 'code') signInByCode(form);
  if (flow === 'register') register(form);
  if (flow === 'reset' && passwordForm) resetPassword(form, passwordForm);
}

for (const [index, tab] of tabs.entries()) {
  tab.addEventListener('click', () => selectTab(tab));
  tab.addEventListener('keydown', ({ key }) => {
    const other = tabs[1 - index];
    if (!other || !['ArrowLeft', 'ArrowRight'].includes(key)) return;
    selectTab(other);
    other.focus();
  });
}

for (const button of findAll('.reveal', HTMLButtonElement)) {
  const input = find(button.parentElement ?? document, 'input', HTMLInputElement);
  button.addEventListener('click', () => {
    input.type = input.type === 'password' ? 'text' : 'password';
    button.setAttribute('aria-pressed', String(input.type === 'text'));
  });
}

addEventListener('hashchange', showView);
showView();

/** The view is in the address, so that the back button and links such as `#register` work. */
function showView() {
  const chosen = views.find((view) => `#${view.dataset.view}` === location.hash) ?? views[0];
  for (const view of views) view.hidden = view !== chosen;
  const inputs = [...(prepareVisibleForm()?.element.querySelectorAll('input') ?? [])];
  inputs.find((input) => input.required && !input.value)?.focus();
}

/** @param {HTMLButtonElement} chosen */
function selectTab(chosen) {
  for (const tab of tabs) {
    tab.setAttribute('aria-selected', String(tab === chosen));
    tab.tabIndex = tab === chosen ? 0 : -1;
    find(document, `#${tab.getAttribute('aria-controls')}`, HTMLElement).hidden = tab !== chosen;
  }
  prepareVisibleForm();
}

/** @returns {Form | undefined} */
function prepareVisibleForm() {
  const form = [...forms.values()].find(({ element }) => !element.closest('[hidden]'));
  if (config.captcha?.always[form === passwordForm ? 'password' : 'codes']) form?.captcha?.show();
  return form;
}
