// Building elements. Text only ever becomes text nodes, so nothing in a document can act as markup.

export const byId = id => document.getElementById(id);

/** `name` may have classes, as in "div.row.open". Properties with a dash, and `role`, are attributes. */
export function element(name, properties = {}, ...children) {
  const [tag, ...classes] = name.split('.');
  const made = document.createElement(tag);
  made.classList.add(...classes.filter(Boolean));
  for (const [key, value] of Object.entries(properties)) {
    if (key === 'style') Object.assign(made.style, value);
    else if (key.includes('-') || key === 'role') made.setAttribute(key, value);
    else made[key] = value;
  }
  return fill(made, ...children);
}

export function fill(parent, ...children) {
  parent.replaceChildren(...children.flat(3).filter(child => child || child === 0));
  return parent;
}

/** A click leaves the focus where it was, so that a value stays selected and Enter still confirms. */
export function button(name, label, onclick, properties = {}) {
  return element(`button.${name}`, {onclick, onmousedown: event => event.preventDefault(), ...properties}, label);
}

const LABELS = {
  invoice_id: 'Number', date_issue: 'Issued', date_due: 'Due', date_supply: 'Supplied', sender_name: 'Sender',
  recipient_name: 'Recipient', amount_total: 'Total', amount_total_base: 'Net total', amount_total_tax: 'Tax total',
  iban: 'IBAN', bic: 'BIC', page_current: 'Page', page_total: 'Pages', tax_rate: 'Tax %',
};

export const label = name => LABELS[name] ?? name[0].toUpperCase() + name.slice(1).replaceAll('_', ' ');
export const counted = (count, noun) => `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

let messageTimer;

export function tell(text, isError = true) {
  Object.assign(byId('message'), {textContent: text, hidden: !text, className: isError ? 'error' : ''});
  clearTimeout(messageTimer);
  if (!isError) messageTimer = setTimeout(() => tell(''), 2500);
}
