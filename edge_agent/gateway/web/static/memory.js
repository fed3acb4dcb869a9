// What this device remembers: the token, and the operator's name. A browser may forbid storage,
// and then they last until the page is closed.

const held = new Map();

export function recall(name) {
  try {
    return held.get(name) ?? localStorage.getItem(`edge-agent.${name}`) ?? "";
  } catch {
    return "";
  }
}

export function remember(name, value) {
  try {
    localStorage.setItem(`edge-agent.${name}`, value);
  } catch {
    held.set(name, value);
  }
}
