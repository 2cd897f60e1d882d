// The JSON of the control API, as docs/control.md describes it.

/** @typedef {{id: string, profile: string, unit: number, bus: string, line: string, title: string}} Meter */
/** @typedef {{time_s: number, speed: string}} Clock */
/** @typedef {{id: number, text: string, matched: number, fired: number, warning?: string}} Fault */
/** @typedef {{name: string, group: string, summary: string, default: string | null, choices: string[]}} FaultField */
/** @typedef {{kind: string, keys: string, summary: string, fields: FaultField[]}} FaultKind */
/** @typedef {{bus: string, kind: string, address: string}} Link */
/** @typedef {{reloaded?: string[], warnings?: string[], error?: string}} Reload */
/** @typedef {{offset: number, bytes: string, name: string, value: string}} Field */
/** @typedef {{entries: Entry[], cursor: number, skipped: number, total: number, refused: number}} Batch */

/**
 * @typedef {{name: string, value: number | string | null, text: string, raw: string | null, held: boolean,
 *   formula: string | null, reads: number, writes: number, bits_set?: string[], waits_for_reboot?: boolean}} RegisterState
 * @typedef {RegisterState & {table: string | null, address: number | null, addresses: number | null, type: string,
 *   access: string, unit: string, label: string, description: string, two_state: boolean, accepts: string,
 *   choices: {value: number, name: string}[], bits?: {bit: number, name: string}[]}} Register
 */

/**
 * @typedef {{seq: number, time_s: number, bus: string, link: string, protocol: string, meter?: string, unit?: number,
 *   request: string, reply: string | null, summary: string, reason: string | null, why?: string, played?: string,
 *   faults?: string[], chunks?: {after_s: number, bytes: string}[], hangup?: string,
 *   warnings?: {reason: string, why: string}[]}} Entry
 */

export {};
