// What this browser remembers over a reload. If it will store nothing, the page remembers until it is closed.

const unstored = new Map();

export function recall(name, otherwise = null) {
  try {
    return unstored.get(name) ?? JSON.parse(localStorage.getItem(name)) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function keep(name, value) {
  try {
    localStorage.setItem(name, JSON.stringify(value));
    unstored.delete(name);
  } catch {
    unstored.set(name, value);
  }
  return value;
}

// crypto.randomUUID is not given to a page on plain HTTP.
export const randomId = () => [...crypto.getRandomValues(new Uint32Array(2))].map((each) => each.toString(36)).join("");
