// The control API: requests, the token, and the event stream.

const SILENCE_MS = 12000; // The stream has a heartbeat every 5 s.

export class Refusal extends Error {
  /** @param {number} status @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @param {string} token */
export function setToken(token) {
  sessionStorage.setItem("token", token);
}

export function hasToken() {
  return Boolean(sessionStorage.getItem("token"));
}

/** @param {string} path @param {RequestInit} [options] */
export async function request(path, options) {
  const token = String.fromCharCode(...new TextEncoder().encode(sessionStorage.getItem("token") ?? ""));
  const response = await fetch(`v1/${path}`, { ...options, headers: token ? { Authorization: `Bearer ${token}` } : {} })
    .catch((cause) => Promise.reject(new Error("the simulator does not answer", { cause })));
  if (!response.ok) throw new Refusal(response.status, (await response.json()).error);
  return response;
}

/** @param {string} method @param {string} path @param {unknown} [body] */
export async function call(method, path, body) {
  return (await request(path, { method, body: JSON.stringify(body) })).json();
}

/** @param {Record<string, string | number | null | undefined>} parameters Those with no value are left out. */
export function query(parameters) {
  return Object.entries(parameters)
    .flatMap(([name, value]) => (value ? `${name}=${encodeURIComponent(value)}` : []))
    .join("&");
}

/** @param {string} id @param {string} part */
export function meterPath(id, part) {
  return `meters/${encodeURIComponent(id)}/${part}`;
}

/**
 * Reads server-sent events until the stream ends or falls silent. EventSource could not send the token.
 * @param {Response} response
 * @param {AbortSignal} signal
 * @param {(name: string, data: any) => void} handle
 */
export async function listen({ body }, signal, handle) {
  if (!body) return;
  const reader = body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const watchdog = setTimeout(() => reader.cancel(), SILENCE_MS);
    const { done, value } = await reader.read().finally(() => clearTimeout(watchdog));
    if (done || signal.aborted) return;
    const events = (rest + value).split("\n\n");
    rest = events.pop() ?? "";
    for (const event of events) {
      const [, name, data] = /^event: (\w+)\ndata: (.*)$/s.exec(event) ?? [];
      if (name) handle(name, JSON.parse(data));
    }
  }
}
